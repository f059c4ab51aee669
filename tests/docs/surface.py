"""The commands and flags, as the program itself declares them."""

import typer

from pkdsl.cli import app

PROGRAM = typer.main.get_command(app)
COMMANDS = PROGRAM.commands


def flags_of(command):
    own = [flag for parameter in command.params for flag in parameter.opts + parameter.secondary_opts]
    return {flag for flag in [*own, "--help"] if flag.startswith("-")}
