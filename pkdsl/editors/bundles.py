"""The files that each editor needs, by their paths in its folder, made from those under grammar/."""

import io
import json
import plistlib
import re
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from pkdsl import __version__
from pkdsl.language.parsing.parser_cache import TABLES

Files = dict[str, bytes]

_CONTENT_TYPES = """<?xml version="1.0" encoding="utf-8"?>
<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
  <Default Extension=".json" ContentType="application/json"/>
  <Default Extension=".md" ContentType="text/markdown"/>
  <Default Extension=".vsixmanifest" ContentType="text/xml"/>
</Types>
"""
_MANIFEST = """<?xml version="1.0" encoding="utf-8"?>
<PackageManifest Version="2.0.0" xmlns="http://schemas.microsoft.com/developer/vsx-schema/2011">
  <Metadata>
    <Identity Language="en-US" Id="{name}" Version="{version}" Publisher="{publisher}"/>
    <DisplayName>{displayName}</DisplayName>
    <Description xml:space="preserve">{description}</Description>
    <Categories>{categories}</Categories>
    <Properties>
      <Property Id="Microsoft.VisualStudio.Code.Engine" Value="{engine}"/>
      <Property Id="Microsoft.VisualStudio.Code.ExtensionKind" Value="ui,workspace,web"/>
    </Properties>
  </Metadata>
  <Installation>
    <InstallationTarget Id="Microsoft.VisualStudio.Code"/>
  </Installation>
  <Dependencies/>
  <Assets>
    <Asset Type="Microsoft.VisualStudio.Code.Manifest" Path="extension/package.json" Addressable="true"/>
    <Asset Type="Microsoft.VisualStudio.Services.Content.Details" Path="extension/readme.md" Addressable="true"/>
  </Assets>
</PackageManifest>
"""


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


def vsix(extension: Files) -> bytes:
    """The same bytes every time, as no entry has today's date."""
    package = json.loads(extension["package.json"])
    fields = {key: package[key] for key in ("name", "version", "publisher", "displayName", "description")}
    fields |= {"categories": ",".join(package["categories"]), "engine": package["engines"]["vscode"]}
    entries = {
        "extension.vsixmanifest": _MANIFEST.format_map({key: escape(text) for key, text in fields.items()}).encode(),
        "[Content_Types].xml": _CONTENT_TYPES.encode(),
        **{f"extension/{name}": content for name, content in extension.items()},
    }
    packed = io.BytesIO()
    with ZipFile(packed, "w") as archive:
        for name, content in entries.items():
            entry = ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, ZIP_DEFLATED)
    return packed.getvalue()
