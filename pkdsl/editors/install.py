"""Where each editor looks for its files, and putting them there."""

import os
import shlex
import sys
from pathlib import Path
from typing import NamedTuple

from pkdsl.base.atomic_write import AtomicFile, cannot_write
from pkdsl.base.diagnostics import InputError
from pkdsl.base.text import cause_of
from pkdsl.editors.bundles import Files, sublime_package, textmate_bundle, vim_package, vsix

_VSIX = "pkdsl.vsix"
_VIM_PACKAGE = "pack/pkdsl/start/pkdsl"


class Installation(NamedTuple):
    folder: Path
    files: Files
    next_steps: str


def plan(editor: str, destination: str | None) -> Installation:
    if destination is not None and (not destination or "\0" in destination):
        raise InputError.about("--to needs the name of a folder")
    try:
        folder = _usual_folder(editor) if destination is None else Path(destination).expanduser()
    except RuntimeError:
        raise InputError.about("cannot find the home folder", "name a folder in full with --to") from None
    match editor:
        case "vscode":
            path = str(folder / _VSIX)
            quoted = f'"{path}"' if sys.platform == "win32" else shlex.quote(path)
            steps = f"Install it with: code --install-extension {quoted}\nIts page has the task that checks a market."
            return Installation(folder, {_VSIX: vsix(textmate_bundle())}, steps)
        case "vim" | "neovim":
            steps = "Restart the editor and open a .pkd file; :make lists its mistakes."
            if editor == "vim":
                steps += "\nYour vimrc needs `syntax on` and `filetype plugin on`."
            if destination is not None:
                steps += "\nThe folder must be a package under pack/*/start, or on 'runtimepath'."
            return Installation(folder, vim_package(), steps)
        case "sublime":
            steps = "Open a .pkd file; Tools > Build lists its mistakes."
            if destination is not None:
                steps += "\nThe folder must be inside the one that Preferences > Browse Packages opens."
            return Installation(folder, sublime_package(), steps)
        case _:
            return Installation(
                folder, textmate_bundle(), "Add that folder under Settings > Editor > TextMate Bundles."
            )


def install(installation: Installation, force: bool) -> int:
    """The number of files written. None is written until all are known to be free and writable."""
    wanted = {installation.folder / name: content for name, content in installation.files.items()}
    try:
        due = {path: content for path, content in wanted.items() if not path.is_file() or path.read_bytes() != content}
        if not force and (taken := [str(path) for path in due if os.path.lexists(path)]):
            raise InputError.about(
                f"nothing was written, as this would replace {', '.join(taken)}",
                "if that is from another version of pkdsl, or you can spare it, add --force",
            )
        for path in due:
            path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = "it is not a folder" if isinstance(error, FileExistsError) else cause_of(error)
        raise cannot_write(str(error.filename or installation.folder), cause) from None
    for file, content in [(AtomicFile(str(path), []), content) for path, content in due.items()]:
        file.write(content)
    return len(due)


def _usual_folder(editor: str) -> Path:
    windows = sys.platform == "win32"
    match editor:
        case "vscode":
            return Path()
        case "vim":
            return (Path.home() / "vimfiles" if windows else _vim_home()) / _VIM_PACKAGE
        case "neovim":
            name = (os.environ.get("NVIM_APPNAME") or "nvim") + ("-data" if windows else "")
            return _data_home() / name / "site" / _VIM_PACKAGE
        case "sublime":
            return _sublime_home() / "Packages/pkdsl"
        case _:
            return _data_home() / "pkdsl/textmate"


def _vim_home() -> Path:
    """Vim turns to the XDG folder only if that holds the one vimrc."""
    home, xdg = Path.home(), _named_by("XDG_CONFIG_HOME", ".config") / "vim"
    vimrcs = [os.path.isfile(path) for path in (home / ".vimrc", home / ".vim/vimrc", xdg / "vimrc")]  # noqa: PTH113
    return xdg if vimrcs == [False, False, True] else home / ".vim"


def _sublime_home() -> Path:
    """Version 4 goes on using the folder of version 3 if it has none of its own."""
    if sys.platform == "win32":
        new = _named_by("APPDATA", "AppData/Roaming") / "Sublime Text"
    elif sys.platform == "darwin":
        new = Path.home() / "Library/Application Support/Sublime Text"
    else:
        new = _named_by("XDG_CONFIG_HOME", ".config") / "sublime-text"
    old = new.with_name(new.name + ("-3" if "-" in new.name else " 3"))
    return old if os.path.isdir(old) and not os.path.isdir(new) else new  # noqa: PTH112


def _data_home() -> Path:
    if sys.platform == "win32" and not os.environ.get("XDG_DATA_HOME"):
        return _named_by("LOCALAPPDATA", "AppData/Local")
    return _named_by("XDG_DATA_HOME", ".local/share")


def _named_by(variable: str, usual: str) -> Path:
    return Path(os.environ.get(variable) or Path.home() / usual)
