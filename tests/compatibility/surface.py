"""The public surface as lines of text, one for each thing that a program may rely on.

`python -m tests.compatibility.surface` adds what is new to surface.txt. No line is ever taken out.
"""

import inspect
from importlib import import_module
from pathlib import Path

import typer
from pydantic import BaseModel

from pkdsl.cli import app

FROZEN = Path(__file__).with_name("surface.txt")
MODULES = ("pkdsl", "pkdsl.market", "pkdsl.results", "pkdsl.theory")
# Programs had no other way to name these return types, so their modules are public too.
RESULT_MODULES = ("auction", "prices", "explanation", "verification")


def surface():
    for module in map(import_module, MODULES):
        for name in module.__all__:
            yield from _described(f"{module.__name__}.{name}", getattr(module, name))
    for module in (import_module(f"pkdsl.results.{name}") for name in RESULT_MODULES):
        for name, value in vars(module).items():
            if inspect.isclass(value) and value.__module__ == module.__name__ and not name.startswith("_"):
                yield from _described(f"{module.__name__}.{name}", value)
    yield from _described("pkdsl.load_ipython_extension", import_module("pkdsl").load_ipython_extension)
    program = typer.main.get_command(app)
    for name, command in {"": program, **program.commands}.items():
        arguments = [parameter for parameter in command.params if parameter.param_type_name == "argument"]
        yield from (f"$ pkdsl {name} argument {place}" for place in range(len(arguments)))
        for parameter in command.params:
            kind = "switch" if getattr(parameter, "is_flag", False) else "value"
            yield from (f"$ pkdsl {name} {flag} {kind}" for flag in parameter.opts if flag.startswith("-"))


def _described(name, value):
    yield name
    if inspect.isfunction(value) or inspect.ismethod(value):
        yield from _parameters(name, value)
    elif inspect.isclass(value):
        yield from (f"{name} is a {base.__name__}" for base in value.__mro__[1:-1] if base.__module__ == "builtins")
        if issubclass(value, BaseModel):
            yield from (f"{name}.{field} as {info.alias or field}" for field, info in value.model_fields.items())
        elif inspect.isfunction(value.__init__) or hasattr(value, "_fields"):
            yield from _parameters(name, value)
        ours = [base for base in value.__mro__ if base.__module__.startswith("pkdsl")]
        for member in sorted({member for base in ours for member in vars(base)}):
            if not member.startswith(("_", "model_")):
                yield from _described(f"{name}.{member}", getattr(value, member, None))


def _parameters(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD, parameter.VAR_POSITIONAL):
            yield f"{name}({parameter.name}) at {place}"
        else:
            yield f"{name}({parameter.name})"
        if parameter.default is not parameter.empty:
            yield f"{name}({parameter.name}={parameter.default!r})"


if __name__ == "__main__":
    lines = {*surface(), *(FROZEN.read_text().splitlines() if FROZEN.exists() else ())}
    FROZEN.write_text("".join(f"{line}\n" for line in sorted(lines)))
