"""The example notebook and the magic, in a real kernel of this interpreter."""

import sys
from pathlib import Path

import nbformat
import pytest
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpec
from nbclient import NotebookClient

EXAMPLE = Path(__file__).parents[2] / "examples/notebook.ipynb"
MARKET = "item A\nbuyer x: A = 3\nbuyer y: A = 2"
# Ctrl-C itself, at a known moment: before the result is put together.
INTERRUPT = """
import signal, pkdsl.clearing.pipeline as clear
run = clear.Clearing.run
def interrupted(self, terms):
    run(self, terms)
    signal.raise_signal(signal.SIGINT)
clear.Clearing.run = interrupted
"""
CELLS = {
    "flags": f"%%pkd low --prices lowest --price-order 'A' --payments vcg --time-limit 60 --seed 4  # cheap\n{MARKET}",
    "bound": "low.payments, low.price_rule, low.seed",
    "values": "who, flag = 'a\"\\nbuyer b: A = 9 #', '--allocation-only'",
    "filled": "%%pkd filled\nitem A\nbuyer {who}: A = $3",
    "winner": "[award.buyer for award in filled.allocation] == [who]",
    "mistake": "%%pkd failed\nitem North\nbuyer x: Nort = 3",
    "unknown value": "%%pkd\nitem {whoo}",
    "dollar": f"%%pkd $flag\n{MARKET}",
    "braces": f"%%pkd {{flag}}\n{MARKET}",
    "bad flag": f"%%pkd --workers 0\n{MARKET}",
    "open quote": f"%%pkd --price-order 'A\n{MARKET}",
    "bad rule": f"%%pkd --tie-break lotery\n{MARKET}",
    "help": "print(get_ipython().find_cell_magic('pkd').__doc__)",
    "arm": INTERRUPT,
    "interrupt": f"%%pkd partial\n{MARKET}",
    "kept": "partial.stopped_by, partial.welfare, 'failed' in globals()",
    "unnamed": f"%%pkd\n{MARKET}",
    "last": "import sys\nsys.last_value.result.welfare",
}


class ThisPython(AsyncKernelManager):
    @property
    def kernel_spec(self):
        return KernelSpec(argv=[sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"])


@pytest.fixture(scope="module")
def cells(tmp_path_factory):
    """The example's cells as they ran, and those above by name."""
    folder = tmp_path_factory.mktemp("kernel")
    notebook = nbformat.read(EXAMPLE, as_version=4)
    nbformat.validate(notebook)
    tour = [cell for cell in notebook.cells if cell.cell_type == "code"]
    ours = {name: nbformat.v4.new_code_cell(source) for name, source in CELLS.items()}
    notebook.cells += ours.values()
    manager = ThisPython(ip="127.0.0.1", connection_file=str(folder / "kernel.json"))
    client = NotebookClient(notebook, manager, timeout=120, allow_errors=True, resources={"metadata": {"path": folder}})
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("IPYTHONDIR", str(folder))
        client.execute(cleanup_kc=True)
    return {cell.id: cell for cell in tour}, ours


def shown(cell, kind="text/plain"):
    parts = [o.get("text") or o.get("data", {}).get(kind) or "\n".join(o.get("traceback", [])) for o in cell.outputs]
    return "\n".join(parts)


def words(cell):
    return " ".join(shown(cell).split())


def test_the_example(cells):
    tour, _ = cells
    assert {output.output_type for cell in tour.values() for output in cell.outputs} == {"execute_result"}
    assert "An equilibrium exists" in shown(tour["solve"], "text/html")
    assert "Welfare (SWP) 93" in words(tour["solve"]) and "alice North + South 1 85" in words(tour["solve"])
    assert shown(tour["exact"]) == "Fraction(93, 1)"
    assert "<table" in shown(tour["payments"], "text/html") and "alice 85.0" in words(tour["payments"])
    assert "A market of 3 items, 3 buyers and 5 bids" in shown(tour["frame"], "text/html")
    assert "Each end is reached" in shown(tour["ranges"], "text/html")
    assert "Smith &amp; &quot;Sons&quot; #1" in shown(tour["values"], "text/html")
    assert shown(tour["none"]).startswith("No equilibrium exists")


def test_flags_and_the_variable(cells):
    _, ours = cells
    assert [output.output_type for output in ours["flags"].outputs] == ["execute_result"]
    assert shown(ours["bound"]) == "({'x': Fraction(2, 1)}, 'lowest', 4)"
    assert "--time-limit SECONDS" in shown(ours["help"])


def test_python_values_stay_values(cells):
    assert shown(cells[1]["winner"]) == "True"


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("mistake", "<cell>:3:10: error: unknown item Nort\n  3 | buyer x: Nort = 3"),
        ("unknown value", "did you mean {who}?"),
        ("dollar", "'$flag' cannot be the name of a variable"),
        ("braces", "'{flag}' cannot be the name of a variable"),
        ("bad flag", "it must be 1 or more, not 0"),
        ("open quote", "no closing quotation"),
        ("bad rule", "did you mean lottery?"),
    ],
)
def test_mistakes_have_no_traceback(cells, name, message):
    text = shown(cells[1][name])
    assert message in text and "Traceback" not in text and ".py" not in text


def test_a_mistake_fails_its_cell(cells):
    assert [output.output_type for output in cells[1]["mistake"].outputs] == ["error"]


def test_an_interrupt_keeps_what_was_found(cells):
    _, ours = cells
    assert [output.output_type for output in ours["interrupt"].outputs] == ["display_data", "error"]
    assert "kept in partial" in shown(ours["interrupt"]) and "Traceback" not in shown(ours["interrupt"])
    assert shown(ours["kept"]) == "('interrupt', Fraction(3, 1), False)"
    assert shown(ours["last"]) == "Fraction(3, 1)"
