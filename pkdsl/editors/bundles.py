"""The files that each editor needs, by their paths in its folder, made from those under grammar/."""

import json
import plistlib
import re
from xml.sax.saxutils import escape

from pkdsl import __version__
from pkdsl.language.parsing.parser_cache import TABLES

Files = dict[str, bytes]


def vim_package() -> Files:
    return _read("vim", "*/*.vim")


def textmate_bundle() -> Files:
    """The VS Code extension, unpacked, which is also what JetBrains editors read."""
    files = _read("vscode", "*.json") | _read("vscode", "readme.md")
    # VS Code takes three numbers and no more.
    manifest = json.loads(files["package.json"]) | {"version": ".".join(re.findall("[0-9]+", __version__)[:3])}
    return files | {"package.json": _json(manifest)}


def sublime_package() -> Files:
    source = {name: json.loads(content) for name, content in _read("vscode", "*.json").items()}
    grammar = source["pkd.tmLanguage.json"]
    scope = grammar["scopeName"]
    comment = {
        "name": "TM_COMMENT_START",
        "value": source["language-configuration.json"]["comments"]["lineComment"] + " ",
    }
    build = {
        "cmd": ["pkdsl", "check", "--format", "short", "$file"],
        "file_regex": r"^(.+?):(\d+):(\d+): (.*)$",
        "selector": scope,
        "env": {"PYTHONIOENCODING": "utf-8"},
    }
    files = {
        "pkd.tmLanguage": plistlib.dumps(grammar),
        "Comments.tmPreferences": plistlib.dumps({"scope": scope, "settings": {"shellVariables": [comment]}}),
        "pkdsl.sublime-build": _json(build),
    }
    for description, snippet in source["snippets.json"].items():
        fields = {
            "content": snippet["body"],
            "tabTrigger": snippet["prefix"],
            "scope": scope,
            "description": description,
        }
        inside = "".join(f"  <{tag}>{_sublime_text(tag, text)}</{tag}>\n" for tag, text in fields.items())
        files[f"{snippet['prefix']}.sublime-snippet"] = f"<snippet>\n{inside}</snippet>\n".encode()
    return files


def _sublime_text(tag: str, text: str) -> str:
    # Sublime Text ignores content that is not CDATA.
    return f"<![CDATA[{text}]]>" if tag == "content" else escape(text)


def _json(document: object) -> bytes:
    return f"{json.dumps(document, indent=2)}\n".encode()


def _read(folder: str, pattern: str) -> Files:
    root = TABLES.parent / folder
    return {path.relative_to(root).as_posix(): path.read_bytes() for path in sorted(root.glob(pattern))}
