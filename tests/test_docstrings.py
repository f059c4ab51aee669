"""The references are generated from the code, so the code must say everything."""

import inspect
import json
import pydoc
import re
from importlib import import_module

import pytest
from pydantic import BaseModel

from pkdsl.api.export import SCHEMAS, schema_text
from tests.compatibility.surface import MODULES, RESULT_MODULES

PUBLIC = {getattr(module, name) for module in map(import_module, MODULES) for name in module.__all__}
PUBLIC |= {
    value
    for module in (import_module(f"pkdsl.results.{name}") for name in RESULT_MODULES)
    for value in vars(module).values()
    if inspect.isclass(value) and value.__module__ == module.__name__
}
PUBLIC = {value for value in PUBLIC if inspect.isclass(value) or inspect.isfunction(value)}
MODELS = {value for value in PUBLIC if inspect.isclass(value) and issubclass(value, BaseModel)}
METHODS = {
    getattr(member, "__func__", member)
    for value in filter(inspect.isclass, PUBLIC)
    for base in value.__mro__
    if base.__module__.startswith("pkdsl")
    for name, member in vars(base).items()
    if not name.startswith(("_", "model_")) and inspect.isfunction(getattr(member, "__func__", member))
}


def each(values):
    return pytest.mark.parametrize("value", sorted(values, key=lambda v: v.__qualname__), ids=lambda v: v.__qualname__)


@each((PUBLIC - MODELS) | METHODS)
def test_every_parameter_is_documented_in_order(value):
    assert value.__doc__
    has_parameters = inspect.isfunction(value) or inspect.isfunction(value.__init__) or hasattr(value, "_fields")
    parameters = inspect.signature(value).parameters if has_parameters else ()
    section = re.search(r"^(?:Args|Attributes):((?:\n .*)*)", inspect.getdoc(value), re.MULTILINE)
    documented = re.findall(r"\n {4}\**(\w+): \S", section[1]) if section else []
    assert documented == [name for name in parameters if name not in ("self", "cls")]


@each(MODELS)
def test_every_field_is_described_in_help(value):
    shown = " ".join(pydoc.render_doc(value, renderer=pydoc.plaintext).replace(" | ", " ").split())
    for name, field in value.model_fields.items():
        assert field.description, name
        assert name == "schema_version" or field.description in shown, name


@pytest.mark.parametrize("name", [name for name in SCHEMAS if name != "market"])
def test_every_field_is_described_in_the_schema(name):
    schema = json.loads(schema_text(name))
    for model in (schema, *schema["$defs"].values()):
        assert model["description"]
        assert "Attributes:" not in model["description"]
        assert [field for field, entry in model["properties"].items() if not entry.get("description")] == []
