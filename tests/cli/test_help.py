"""Every command's help shows how to call it."""

import re
import shlex

import pytest
import typer

from tests.docs.surface import COMMANDS, PROGRAM


def parse(example):
    """Reads the flags and arguments as the command would, and runs nothing."""
    _, name, *arguments = shlex.split(re.split(r" [|>] ", example)[0], comments=True)
    COMMANDS[name].make_context(name, arguments)
    return name


def examples(help_text):
    listed = re.search(r"^  Examples?:\n((?:    .+\n)+)", help_text, re.MULTILINE)
    return [line.strip() for line in listed[1].splitlines()] if listed else []


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_has_examples_that_parse(run, name):
    status, out, _ = run(name, "--help")
    assert status == 0
    assert name in [parse(example) for example in examples(out)]


def test_the_program_has_examples_that_parse(run):
    assert [parse(example) for example in examples(run("--help").out)]


@pytest.mark.parametrize(
    "example", ["pkdsl solve m.pkd --price lowest", "pkdsl solve m.pkd --seed x", "pkdsl verify m"]
)
def test_a_wrong_example_does_not_parse(example):
    with pytest.raises(typer.TyperException):
        parse(example)


def test_every_flag_and_argument_has_help():
    parameters = [each for command in (PROGRAM, *COMMANDS.values()) for each in command.params]
    assert [parameter.name for parameter in parameters if not parameter.help] == []
