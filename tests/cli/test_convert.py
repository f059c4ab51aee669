import json
import os
from pathlib import Path

import jsonschema
import pytest

import pkdsl
from pkdsl.api.export import SCHEMAS

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("form", ["pkd", "json", "lp", "mps"])
def test_a_file_and_standard_output_hold_the_same(run, folder, form):
    assert run("convert", "names.pkd", "-o", f"out.{form.upper()}") == (0, "", f"Wrote out.{form.upper()}.\n")
    written = (folder / f"out.{form.upper()}").read_text(encoding="utf-8")
    assert written == run("convert", "names.pkd", "--to", form).out == pkdsl.convert(folder / "names.pkd", form)


def test_several_files_become_one(run, folder):
    (folder / "late.json").write_text(
        '{"schema": 1, "buyers": [{"name": "late", "agents": [{"bids": [{"package": {"A": 1}, "value": 4.5}]}]}]}'
    )
    text = "item A\n\nbuyer high: A = 3\nbuyer low: A = 2\nbuyer late: A = 4.5\n"
    assert run("convert", "one.pkd", "late.json", "--to", "pkd").out == text


def test_relax_drops_whole_numbers(run):
    assert "General" in run("convert", "one.pkd", "--to", "lp").out
    assert "General" not in run("convert", "one.pkd", "--to", "lp", "--relax").out


def test_standard_output_is_utf8_in_any_locale(spawn):
    done = spawn(
        "convert", "names.pkd", "--to", "pkd", env=os.environ | {"PYTHONIOENCODING": "ascii"}, encoding="utf-8"
    )
    assert done.out == "item Süd\n\nbuyer 東京: Süd = 3\n"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("convert one.pkd", "no format is given"),
        ("convert one.pkd -o out.txt", "does not show a format"),
        ("convert one.pkd -o out.csv", "could lose its rules"),
        ("convert one.pkd --scenario lean -o out.lp", "there is no scenario lean"),
        ("convert one.pkd --to yaml", "choose from pkd, json, lp, mps"),
        ("convert one.pkd --to lp -o out.json", "ends in .json"),
        ("convert one.pkd --relax -o out.json", "only a program can be relaxed"),
        ("convert one.pkd -o one.pkd", "it is an input"),
        ("convert bad.pkd -o out.json", "unknown item"),
        ("schema results", "did you mean result?"),
    ],
)
def test_a_refusal_leaves_the_folder_alone(run, folder, arguments, cause):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    status, out, err = run(*arguments.split())
    assert (status, out) == (2, "") and cause in err
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def published(name):
    return json.loads((ROOT / "schemas" / f"{name}.schema.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", SCHEMAS)
def test_published_schemas_are_current(run, name):
    assert json.loads(run("schema", name).out) == published(name), f"pkdsl schema {name} > schemas/{name}.schema.json"
    jsonschema.Draft202012Validator.check_schema(published(name))


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("market", "convert spectrum.pkd --to json"),
        ("result", "solve spectrum.pkd --json --payments core --alternatives 2"),
        ("result", "solve none.pkd --json"),
        ("prices", "prices one.pkd --json"),
        ("quote", "quote one.pkd A --json"),
        ("explanation", "explain none.pkd --json"),
        ("auction", "auction one.pkd --json"),
        ("verification", "verify one.pkd --result saved.json --json"),
    ],
)
def test_real_documents_fit_their_schemas(run, folder, name, arguments):
    (folder / "spectrum.pkd").write_bytes((ROOT / "examples/spectrum_soft_caps.pkd").read_bytes())
    run("solve", "one.pkd", "-o", "saved.json")
    document = json.loads(run(*arguments.split()).out)
    validator = jsonschema.Draft202012Validator(published(name))
    validator.validate(document)
    assert not validator.is_valid(document | {"schema": 2})
