"""Writes docs/reference/ from the code: `python -m tools.references`, or `make docs`."""

import dataclasses
import inspect
import json
import re
from functools import cached_property
from importlib import import_module
from pathlib import Path

import typer
from pydantic import BaseModel

from pkdsl.cli import app

ROOT = Path(__file__).parents[1]
MODULES = ("pkdsl", "pkdsl.market", "pkdsl.theory", "pkdsl.results")
_SECTION = re.compile(r"^(Args|Attributes|Returns|Yields|Raises):\n((?:(?: .*)?\n)*)", re.MULTILINE)
_EXAMPLE = re.compile(r"^>>> (?:.+\n)+", re.MULTILINE)


def pages():
    """The text of each page, by its path."""
    written = {"cli": command_line(), "python": python_api(), "json": json_documents()}
    note = "<!-- Generated from the code by `make docs`. Do not edit. -->"
    return {
        ROOT / f"docs/reference/{name}.md": "\n\n".join([note, *filter(None, parts)]) + "\n"
        for name, parts in written.items()
    }


def _table(headings, rows):
    lines = [" | ".join(" ".join(cell.split()).replace("|", r"\|") for cell in row) for row in rows]
    rule = "|---" * len(headings) + "|"
    return "\n".join([f"| {' | '.join(headings)} |", rule, *(f"| {line} |" for line in lines)]) if lines else ""


def _link(title):
    return f"[`{title}`](#{re.sub(r'[^a-z0-9_ -]', '', title.lower()).replace(' ', '-')})"


def command_line():
    program = typer.main.get_command(app)
    yield "# Command line"
    yield "`python -m pkdsl` is the same program as `pkdsl`. See also [exit status](../solving.md#exit-status)."
    summaries = {name: inspect.cleandoc(command.help).split("\n\n")[0] for name, command in program.commands.items()}
    yield _table(["Command", "Does"], [(_link(f"pkdsl {name}"), summary) for name, summary in summaries.items()])
    yield _table(["Flag", "Meaning"], [*map(_flag, program.params), ("`--help`, `-h`", "Show any command's help.")])
    for name, command in program.commands.items():
        prose, _, examples = inspect.cleandoc(command.help).partition("\b\n")
        yield f"## pkdsl {name}"
        yield prose.strip()
        lines = [line.strip() for line in examples.splitlines() if not line.startswith("Example")]
        yield "\n".join(["```sh", *lines, "```"]) if lines else ""
        yield _table(["Argument or flag", "Meaning"], map(_flag, command.params))


def _flag(parameter):
    value = parameter.metavar or parameter.name.upper()
    meaning = parameter.help or ""
    if parameter.param_type_name == "argument":
        return f"`{value}`", meaning
    first, *others = parameter.opts
    if not parameter.is_flag:
        first = f"{first} {value}"
        if parameter.required:
            meaning += " Required."
        elif parameter.default is not None and "default" not in meaning:
            meaning += f" The default is {parameter.default}."
    return ", ".join(f"`{flag}`" for flag in (first, *others)), meaning


def python_api():
    yield "# Python API"
    yield "These are the public names. The [Python guide](../python.md) shows them in use."
    seen, described = set(), {}
    for module in map(import_module, MODULES):
        members = {f"{module.__name__}.{name}": getattr(module, name) for name in sorted(module.__all__)}
        members = {title: value for title, value in members.items() if id(value) not in seen}
        seen.update(map(id, members.values()))
        yield f"## Module {module.__name__}"
        if module.__name__ == "pkdsl.results":
            yield "The parts of answers. Their attributes are the fields of the [JSON documents](json.md)."
            yield ", ".join(f"`{title.rpartition('.')[2]}`" for title in members)
            continue
        yield ", ".join(map(_link, members))
        for title, value in members.items():
            yield f"### {title}"
            yield from _class(title, value, described) if inspect.isclass(value) else _function(title, value)


def _class(title, cls, described):
    if issubclass(cls, BaseModel):
        yield _SECTION.sub("", inspect.cleandoc(cls.__doc__) + "\n").strip()
        yield "Its attributes are the fields of its [JSON document](json.md)."
    else:
        own_init = inspect.isfunction(vars(cls).get("__init__"))
        if own_init or hasattr(cls, "_fields"):
            yield _signature(title, cls)
        # Python makes up a docstring for a record that has none, in words that change between versions.
        if not (cls.__doc__ or "").startswith(f"{cls.__name__}("):
            yield from _docstring(cls.__doc__)
        if own_init and not dataclasses.is_dataclass(cls):
            yield from _docstring(cls.__init__.__doc__)
    ours = [base for base in reversed(cls.__mro__) if base.__module__.startswith("pkdsl")]
    for name, member in {name: member for base in ours for name, member in vars(base).items()}.items():
        if name.startswith(("_", "model_")):
            continue
        heading = f"{cls.__name__}.{name}"
        if isinstance(member, property | cached_property) and member.__doc__:
            yield f"#### {heading}"
            yield from _docstring(member.__doc__)
        elif inspect.isfunction(member) or isinstance(member, classmethod | staticmethod):
            if (first := described.setdefault(member, heading)) != heading:
                yield f"`{name}` is as {_link(first)}."
                continue
            yield f"#### {heading}"
            yield from _function(name, getattr(cls, name))


def _function(title, function):
    yield _signature(title, function)
    yield from _docstring(function.__doc__)


def _signature(title, function):
    """Without annotations, whose printed form changes between versions of Python."""
    parameters = inspect.signature(function).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]
    return f"`{title}{inspect.Signature(bare)}`"


def _docstring(text):
    text = _EXAMPLE.sub(r"```pycon\n>>> from pkdsl import *\n\g<0>```\n", inspect.cleandoc(text or "") + "\n")
    return [re.sub(r"\n{3,}", "\n\n", _SECTION.sub(_section, text)).strip()]


def _section(match):
    title, body = match[1], inspect.cleandoc("\n" + match[2])
    if title in ("Returns", "Yields"):
        return f"**{title}:** {' '.join(body.split())}\n\n"
    entries = [entry.partition(":") for entry in re.split(r"\n(?=\S)", body)]
    headings = {"Args": ["Parameter", "Meaning"], "Attributes": ["Attribute", "Meaning"], "Raises": ["Raises", "When"]}
    return _table(headings[title], [(f"`{name}`", meaning) for name, _, meaning in entries]) + "\n\n"


def json_documents():
    """From schemas/, which a test keeps equal to what the code gives."""
    files = sorted((ROOT / "schemas").glob("*.schema.json"))
    schemas = {path.name.partition(".")[0]: json.loads(path.read_text(encoding="utf-8")) for path in files}
    yield "# JSON documents"
    yield (
        "`pkdsl schema NAME` prints the JSON Schema (draft 2020-12) of each document. The folder `schemas/` holds the "
        "same files. [Results](../results.md#json) says how amounts and packages are written, and "
        "[Converting](../convert.md#markets-in-json) explains the keys of a market."
    )
    yield ", ".join(map(_link, schemas))
    parts = {}
    for name, schema in schemas.items():
        yield f"## {name}"
        yield from _object(schema, name, parts)
    yield "## Parts"
    for title, (document, definition) in sorted(parts.items()):
        yield f"### {title}"
        yield from _object(definition, document, {})


def _object(schema, document, parts):
    for name, definition in schema.get("$defs", {}).items():
        if parts.setdefault(_part(name, document), (document, definition))[1] != definition:
            raise ValueError(f"two different parts are called {name}")
    yield schema.get("description", "")
    rows = [
        (f"`{name}`", _type(field, document), field.get("description", ""))
        for name, field in schema.get("properties", {}).items()
    ]
    yield _table(["Field", "Type", "Meaning"], rows) or f"Type: {_type(schema, document)}."


def _part(name, document):
    return f"market {name}" if document == "market" else f"{name} object"


def _type(schema, document):
    if "$ref" in schema:
        return _link(_part(schema["$ref"].rpartition("/")[2], document))
    if options := schema.get("anyOf") or schema.get("oneOf"):
        return " or ".join(dict.fromkeys(_type(option, document) for option in options))
    if "enum" in schema or "const" in schema:
        return ", ".join(f"`{json.dumps(value)}`" for value in schema.get("enum") or [schema["const"]])
    if isinstance(schema.get("items"), dict):
        return f"list of {_type(schema['items'], document)}"
    if isinstance(schema.get("additionalProperties"), dict):
        return f"map to {_type(schema['additionalProperties'], document)}"
    kind = schema.get("type", "any")
    return kind if isinstance(kind, str) else " or ".join(kind)


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
