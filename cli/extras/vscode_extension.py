"""The extension for VS Code: a TextMate grammar and its manifests, as a .vsix archive."""
import io
import json
import zipfile

from vocabulary import Vocabulary

DESCRIPTION = "Syntax highlighting for the emod modelling language"

VSIX_MANIFEST = """<?xml version="1.0" encoding="utf-8"?>
<PackageManifest Version="2.0.0" xmlns="http://schemas.microsoft.com/developer/vsx-schema/2011">
  <Metadata>
    <Identity Language="en-US" Id="emod" Version="{version}" Publisher="emod"/>
    <DisplayName>emod</DisplayName>
    <Description>{description}</Description>
  </Metadata>
  <Installation><InstallationTarget Id="Microsoft.VisualStudio.Code"/></Installation>
  <Dependencies/>
  <Assets><Asset Type="Microsoft.VisualStudio.Code.Manifest" Path="extension/package.json" Addressable="true"/></Assets>
</PackageManifest>
"""

CONTENT_TYPES = """<?xml version="1.0" encoding="utf-8"?>
<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
  <Default Extension=".json" ContentType="application/json"/>
  <Default Extension=".vsixmanifest" ContentType="text/xml"/>
</Types>
"""

EDITING = {
    "comments": {"lineComment": "#", "blockComment": ["/*", "*/"]},
    "brackets": [["{", "}"], ["[", "]"], ["(", ")"]],
    "autoClosingPairs": [{"open": pair[0], "close": pair[1], "notIn": ["string", "comment"]}
                         for pair in ("{}", "[]", "()", "''", '""')],
}


def grammar(words: Vocabulary) -> object:
    """Of two patterns that match at one place, the earlier one wins."""
    def one_of(names: list[str]) -> str:
        return rf"\b(?:{'|'.join(names)})\b"

    def token(scope: str, pattern: str) -> object:
        return {"name": f"{scope}.emod", "match": pattern}

    # No word is reserved, so one before a subscript or `in` is a name.
    def keyword(scope: str, names: list[str], unless: str = r"\[|\s+(?:not\s+)?in\b") -> object:
        return token(scope, f"{one_of(names)}(?!{unless})")

    def naming(scope: str, pattern: str) -> object:
        return {"match": rf"({pattern})\s*(?!(?:not\s+)?in\b)([^\W\d]\w*)",
                "captures": {"1": {"name": f"{scope}.emod"}, "2": {"name": "entity.name.type.emod"}}}

    def string(kind: str, quote: str) -> object:
        return {"name": f"string.quoted.{kind}.emod", "begin": quote, "end": rf"{quote}(?!{quote})|(?<!\\)\n",
                "patterns": [{"match": quote * 2}]}

    constraint = r"\b(?:s\.t\.|subj(?:ect)?\s+to\b)"
    return {"name": "emod", "scopeName": "source.emod", "patterns": [
        token("comment.line.number-sign", "#.*"),
        {"name": "comment.block.emod", "begin": r"/\*", "end": r"\*/"},
        string("single", "'"),
        string("double", '"'),
        token("variable.other.option", r"\$\$?\w+"),
        token("support.type.property-name", r"(?<=[\w\]])\." + one_of(words.suffixes)),
        {"match": r"(?<=[\w\]])\.[^\W\d]\w*"},
        token("constant.numeric", r"(?:\b\d+(?:\.(?!\.)\d*)?|(?<![\w.])\.\d+)(?:[eEdD][-+]?\d+)?(?!\w)"),
        naming("storage.type", constraint + "|" + one_of(words.naming_declarations)),
        naming("keyword.control", one_of(words.naming_commands)),
        token("storage.type", constraint),
        token("support.function", one_of(words.functions) + r"(?=\()"),
        token("constant.language", one_of(words.constants)),
        keyword("keyword.control", words.commands),
        keyword("keyword.operator.expression", words.operators, unless=r"\["),
        keyword("storage.modifier", words.attributes, unless=r"\["),
        keyword("storage.type", words.declarations),
    ]}


def manifest(version: str) -> object:
    return {
        "name": "emod", "publisher": "emod", "version": version, "displayName": "emod", "description": DESCRIPTION,
        "engines": {"vscode": "^1.50.0"},
        "categories": ["Programming Languages"],
        "contributes": {
            "languages": [{"id": "emod", "extensions": [".emod", ".mod"], "configuration": "./editing.json"}],
            "grammars": [{"language": "emod", "scopeName": "source.emod", "path": "./emod.tmLanguage.json"}],
        },
    }


def archive(words: Vocabulary, version: str) -> bytes:
    files = {
        "[Content_Types].xml": CONTENT_TYPES,
        "extension.vsixmanifest": VSIX_MANIFEST.format(version=version, description=DESCRIPTION),
        "extension/package.json": json.dumps(manifest(version), indent=2),
        "extension/editing.json": json.dumps(EDITING, indent=2),
        "extension/emod.tmLanguage.json": json.dumps(grammar(words), indent=2),
    }
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as zipped:
        for name, text in files.items():
            entry = zipfile.ZipInfo(name)  # without today's date, so that a build repeats
            entry.external_attr = 0o100644 << 16
            zipped.writestr(entry, text, zipfile.ZIP_DEFLATED)
    return content.getvalue()
