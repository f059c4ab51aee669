import json
import plistlib
import re
import sys
from pathlib import Path
from xml.etree import ElementTree
from zipfile import ZipFile

import pytest

import pkdsl

PLACES = [
    ("linux", "vim", ".vim/pack/pkdsl/start/pkdsl/syntax/pkd.vim"),
    ("linux", "neovim", ".local/share/nvim/site/pack/pkdsl/start/pkdsl/syntax/pkd.vim"),
    ("linux", "sublime", ".config/sublime-text/Packages/pkdsl/pkd.tmLanguage"),
    ("linux", "jetbrains", ".local/share/pkdsl/textmate/package.json"),
    ("darwin", "sublime", "Library/Application Support/Sublime Text/Packages/pkdsl/pkd.tmLanguage"),
    ("win32", "vim", "vimfiles/pack/pkdsl/start/pkdsl/syntax/pkd.vim"),
    ("win32", "neovim", "AppData/Local/nvim-data/site/pack/pkdsl/start/pkdsl/syntax/pkd.vim"),
    ("win32", "sublime", "AppData/Roaming/Sublime Text/Packages/pkdsl/pkd.tmLanguage"),
]


def files_in(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.mark.parametrize(("platform", "editor", "file"), PLACES)
def test_each_editor_has_its_usual_place(home, monkeypatch, platform, editor, file):
    from pkdsl.editors.install import install, plan

    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        installation = plan(editor, None)
    install(installation, force=False)
    assert (home / file).is_file()


@pytest.mark.skipif(sys.platform != "linux", reason="these folders are those of Linux")
def test_the_users_own_layout_is_followed(run, home, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(home / "c"))
    for folder in ("vim", "sublime-text-3"):
        (home / "c" / folder).mkdir(parents=True)
    (home / "c/vim/vimrc").touch()
    assert str(home / "c/vim/pack") in run("editor", "vim").out
    assert str(home / "c/sublime-text-3/Packages") in run("editor", "sublime").out


@pytest.mark.parametrize("editor", ["vscode", "vim", "neovim", "sublime", "jetbrains"])
def test_a_file_that_differs_is_replaced_only_by_force(run, home, editor):
    command = ("editor", editor, "--to", "new/folder")
    assert run(*command).out.startswith("Wrote")
    assert run(*command).out.startswith("Up to date")
    installed = files_in("new")
    *others, own = sorted(installed)
    own.write_text("mine")
    for other in others:
        other.unlink()
    status, out, err = run(*command)
    assert (status, out) == (2, "") and str(own) in err and "--force" in err
    assert files_in("new") == {own: b"mine"}
    assert run(*command, "--force").status == 0
    assert files_in("new") == installed and not files_in(home)


@pytest.mark.parametrize("destination", ["", "file", "file/below", "taken", "a\0b", "x" * 300, "~no-such-user/x"])
def test_a_bad_destination_is_refused_with_nothing_written(run, destination):
    Path("file").touch()
    Path("taken/syntax/pkd.vim").mkdir(parents=True)
    status, out, err = run("editor", "vim", "--force", "--to", destination)
    assert (status, out) == (2, "") and err.startswith("error: ")
    assert list(files_in(".")) == [Path("file")]


def test_an_unknown_editor_is_refused(run):
    status, _, err = run("editor", "ed")
    assert status == 2 and "jetbrains" in err


def test_the_vsix_holds_all_that_it_names(run):
    assert "code --install-extension pkdsl.vsix" in run("editor", "vscode").out
    with ZipFile("pkdsl.vsix") as archive:
        entries = {name: archive.read(name) for name in archive.namelist()}
    package = json.loads(entries["extension/package.json"])
    manifest = ElementTree.fromstring(entries["extension.vsixmanifest"])
    assert pkdsl.__version__.startswith(package["version"])
    assert manifest.find(".//{*}Identity").get("Version") == package["version"]
    named = {f"extension/{path}" for path in re.findall(r'"\./([^"]+)"', json.dumps(package))}
    named |= {asset.get("Path") for asset in manifest.findall(".//{*}Asset")}
    assert named == {name for name in entries if name.startswith("extension/")}
    types = {each.get("Extension") for each in ElementTree.fromstring(entries.pop("[Content_Types].xml"))}
    assert types == {Path(name).suffix for name in entries}


def test_sublime_gets_comments_a_build_and_snippets_that_are_valid(run):
    run("editor", "sublime", "--to", ".")
    assert plistlib.loads(Path("Comments.tmPreferences").read_bytes())["settings"]["shellVariables"][0]["value"] == "# "
    snippets = [ElementTree.parse(path).findtext("content") for path in Path().glob("*.sublime-snippet")]
    assert len(snippets) == 11
    for snippet in snippets:
        statement = re.sub(r"\$\{\d:([^}]*)\}", r"\1", snippet)
        items = "need A, B\n" if statement.startswith("supplier") else "items A, B, C supply 2\n"
        pkdsl.parse(statement if statement.startswith(("item", "need")) else items + statement)
    build = json.loads(Path("pkdsl.sublime-build").read_bytes())
    line = run(*build["cmd"][1:-1], "-", stdin="item A\nbuyer x: B = 1").out
    assert re.match(build["file_regex"], line).groups()[:3] == ("<stdin>", "2", "10")
