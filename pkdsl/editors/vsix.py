"""A VS Code extension as one installable file: a zip in the Open Packaging Conventions."""

import io
import json
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from pkdsl.editors.bundles import Files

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
