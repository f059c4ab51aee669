import pytest

from pkdsl.engine.proof import derivations


def test_a_proof_is_checked_with_no_solver(run, spawn):
    assert run("solve", "none.pkd", "--payments", "core", "--proof", "new/proof", "-o", "result.json").status == 0
    arguments = "verify", "none.pkd", "--result", "result.json", "--proof", "new/proof"
    status, out, err = spawn(*arguments, python=["-X", "importtime"])
    assert status == 0
    assert "certificate" in out
    loaded = {line.rpartition("|")[2].strip() for line in err.splitlines()}
    assert "pkdsl.verification.certificate.checker" in loaded
    assert not loaded & {"ortools", "flint", "numba", "llvmlite", "pkdsl.engine"}


def test_a_missing_proof_is_no_pass(run, folder, monkeypatch):
    monkeypatch.setattr(derivations, "MAX_CERTIFICATE_BYTES", 10)
    assert run("solve", "one.pkd", "--proof", "proof", "-o", "result.json").status == 3
    assert not list((folder / "proof").iterdir())
    status, out, _ = run("verify", "one.pkd", "--result", "result.json", "--proof", "proof")
    assert status == 3
    assert "There is no certificate proof/allocation.vipr" in out


@pytest.mark.parametrize(
    ("command", "name", "message"),
    [
        ("solve", "none.pkd", "it is a file, not a folder"),
        ("solve", "none.pkd/proof", "not a directory"),
        ("solve", "", "is empty"),
        ("verify", "absent", "there is no folder absent"),
    ],
)
def test_a_bad_folder(run, command, name, message):
    run("solve", "one.pkd", "-o", "result.json")
    status, _, err = run(command, "one.pkd", "--proof", name, *["--result", "result.json"] * (command == "verify"))
    assert status == 2
    assert message in err


def test_solve_says_where_the_proof_is_and_what_checking_it_needs(run):
    assert "Wrote 1 certificate in proof." in run("solve", "one.pkd", "--proof", "proof", "-o", "result.json").err
    assert "--supply" in run("solve", "one.pkd", "--proof", "proof").out
