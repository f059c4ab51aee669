"""Tenders, conflicts and comparisons in every output."""

import csv
import json
from fractions import Fraction
from itertools import product
from pathlib import Path

import openpyxl
import pytest

import pkdsl
from pkdsl.batch.rows import _FIRST_COLUMNS, Delimited
from pkdsl.cli.progress import describe, proven_winners
from pkdsl.report.text.comparison import render_comparison

RULES = Path(__file__).parents[1] / "clearing/rules"
ASKS = {"a": (10, 30, 30), "b": (30, 11, 30), "=c<i>": (14, 15, 12)}
TENDER = """need X, Y, Z
supplier a: X = 10 or Y = 30 or Z = 30
supplier b: X = 30 or Y = 11 or Z = 30
supplier "=c<i>": X = 14 or Y = 15 or Z = 12
fee a = 1
rule few: winners <= 2
rule solo: winners <= 1
rule small: units for each supplier <= 1
scenario lean: few
scenario single: few, solo
scenario broken: few, small
"""
HOLDS = {
    "few": lambda chosen: len(set(chosen)) <= 2,
    "solo": lambda chosen: len(set(chosen)) <= 1,
    "small": lambda chosen: len(set(chosen)) == 3,
}
SALE = "items A, B, C\nbuyer a: A = 10\nbuyer b: B = 8\nbuyer c: C = 5\nrule few: winners <= 2\n"


def least_cost(rules):
    awards = (chosen for chosen in product(ASKS, repeat=3) if all(HOLDS[rule](chosen) for rule in rules))
    return min((sum(ASKS[s][n] for n, s in enumerate(chosen)) + ("a" in chosen) for chosen in awards), default=None)


def rows_of(name):
    with Path(name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(autouse=True)
def markets(folder):
    Path("tender.pkd").write_text(TENDER)
    Path("sale.pkd").write_text(SALE)
    Path("conflict.pkd").write_text((RULES / "conflict.pkd").read_text())


def test_a_tender_gives_its_cost_and_then_its_winners(run):
    status, out, _ = run("solve", "tender.pkd", "--scenario", "lean", "--html", "page.html", "--alternatives", "1")
    assert (status, out.splitlines()[:3]) == (0, ["This award is proven to cost least: 37.", "", "Winners"])
    page = Path("page.html").read_text(encoding="utf-8")
    assert "winners <= 2" in out and "lean" in out and "winners &lt;= 2" in page
    assert "=c&lt;i&gt;" in page and "<i>" not in page
    assert not any(word in out + page.partition("<body>")[2].partition("<script>")[0] for word in ("Buyer", "Seller"))


@pytest.mark.parametrize(
    ("arguments", "wordings"),
    [
        (["conflict.pkd"], ["units for a >= 2", "winners >= 2"]),
        (["tender.pkd", "--scenario", "broken"], ["winners <= 2", "units for each supplier <= 1", *["at least 1"] * 3]),
    ],
)
def test_a_conflict_is_named_in_every_output(run, arguments, wordings):
    status, out, _ = run("solve", *arguments, "--html", "page.html")
    assert status == 1 and out.startswith("No feasible award exists: the rules")
    assert run("solve", *arguments, "-o", "out.csv").status == 1
    assert [row["wording"] for row in rows_of("out.csv") if row["record"] == "conflict"] == wordings
    result = pkdsl.solve(Path(arguments[0]), scenario=arguments[2] if arguments[1:] else None)
    assert list(result.to_frame("conflict")["wording"]) == wordings
    for shown in (out, Path("page.html").read_text(encoding="utf-8"), result._repr_html_()):
        assert "nobody" not in shown.lower()
        assert all(wording in shown.replace("&lt;", "<").replace("&gt;", ">") for wording in wordings)


@pytest.mark.parametrize("arguments", [["conflict.pkd"], ["tender.pkd", "--scenario", "broken"]])
def test_a_stop_before_any_award_claims_nothing(run, arguments):
    status, out, _ = run("solve", *arguments, "--time-limit", "0", "--html", "page.html")
    assert status == 3 and out.startswith("Stopped by the time limit before any award was found")
    assert "Winners" not in out and "before any award" in Path("page.html").read_text(encoding="utf-8")


def test_an_undefined_equilibrium_names_its_rule(run):
    status, out, _ = run("solve", "sale.pkd", "--html", "page.html")
    assert status == 0 and out.splitlines()[0].endswith("not defined under the rule few.")
    assert run("solve", "sale.pkd", "--require-equilibrium").status == 1
    assert run("solve", "tender.pkd", "--require-equilibrium").status == 2


def test_the_page_of_a_lottery_under_caps():
    market = Path("none.pkd").read_text() + "\nrule cap: units for each buyer <= 2\n"
    result = pkdsl.solve(market)
    assert result.equilibrium.exists is False
    assert "Why no equilibrium exists" in pkdsl.html_report(market, result)


def test_a_tenders_tables_add_up():
    result = pkdsl.solve(RULES / "cover.pkd", payments="vcg")
    assert result.to_frame("payments").set_index("supplier")["payment"].to_dict() == {"two": 8, "three": 5}
    pkdsl.save(result, "out.xlsx")
    book = openpyxl.load_workbook("out.xlsx")
    assert book.sheetnames == ["Summary", "Winners", "Payments", "Needs"]
    assert dict(book["Summary"].values)["payments_total"] == 13
    assert "Total cost" in result._repr_html_()


def test_saved_results_are_told_apart():
    tender, sale = pkdsl.solve(TENDER), pkdsl.solve(SALE)
    with pytest.raises(ValueError, match=r"TenderResult\.from_json"):
        pkdsl.Result.from_json(tender.to_json())
    with pytest.raises(ValueError, match=r"pkdsl\.Result\.from_json"):
        pkdsl.TenderResult.from_json(sale.to_json())
    assert pkdsl.html_report(TENDER, tender.to_json()) == pkdsl.html_report(TENDER, tender)
    with pytest.raises(pkdsl.InputError, match="one is a sale and the other a tender"):
        pkdsl.html_report(SALE, tender.model_copy(update={"fingerprint": None}))


def test_progress_in_a_tender_is_about_cost():
    seen = []
    pkdsl.solve(TENDER, payments="vcg", progress=seen.append)
    assert seen[-1].tender and "cost 34" in describe(seen[-1], 1)
    assert "a wins X, asking 10" in proven_winners(seen[-1].winners)
    line = describe(pkdsl.Progress("search", 1, Fraction(200), Fraction(150), tender=True), 1)
    assert line.endswith("best cost 200 | lower bound 150 | gap 25%")


def test_auctions_refuse_tenders_and_rules_in_force(run):
    assert "cannot run a tender" in run("auction", "tender.pkd").err
    with pytest.raises(pkdsl.InputError, match="cannot keep the rule"):
        pkdsl.AscendingAuction(SALE)
    assert pkdsl.auction("item A\nbuyer a: A = 1\nrule none: winners <= 0\nscenario shut: none").welfare == 1


@pytest.mark.parametrize("output", ["rows.csv", "rows.jsonl"])
def test_a_batch_resumes_past_an_infeasible_market(run, output):
    command = ["batch", "tender.pkd", "conflict.pkd", "sale.pkd", "-j", "1", "-o", output]
    assert run(*command).status == 1
    written = Path(output).read_text(encoding="utf-8")
    status, _, err = run(*command, "--redo")
    assert status == 1 and "2 solved, 1 infeasible" in err and Path(output).read_text(encoding="utf-8") == written
    rows = rows_of(output) if output.endswith(".csv") else [json.loads(line) for line in written.splitlines()]
    assert rows[0]["total_cost"] == "34" and "anchor" in rows[1]["conflict"]
    assert "other flags" in run(*command, "--scenario", "lean").err


def test_a_summary_with_the_first_columns_is_resumed(run):
    Path("rows.csv").write_bytes(Delimited(",", _FIRST_COLUMNS).header)
    assert run("batch", "tender.pkd", "--scenario", "lean", "-j", "1", "-o", "rows.csv").status == 0
    (row,) = rows_of("rows.csv")
    assert (tuple(row), row["cost"]) == (_FIRST_COLUMNS, "37")


def test_every_case_agrees_with_enumeration():
    answer = pkdsl.compare(TENDER, rules=True)
    assert [(case.scenario, case.without_rule) for case in answer.cases][:4] == [
        (None, None),
        ("lean", None),
        ("lean", "few"),
        ("single", None),
    ]
    for case in answer.cases:
        cost = least_cost(case.rules)
        assert (case.total, case.status) == (cost, "optimal" if cost else "infeasible")
        assert case.difference == (cost and cost - least_cost([]))
        assert sum(award.amount for award in case.awards) == (cost or 0)
        with_rule = case.without_rule and least_cost([*case.rules, case.without_rule])
        assert case.rule_cost == (with_rule and with_rule - cost)
    assert pkdsl.Comparison.from_json(answer.to_json()) == answer
    assert list(answer.to_frame()["total"]) == [case.total for case in answer.cases]
    assert "Amounts" in answer._repr_html_() and "without solo" in render_comparison(answer, complete=True)


def test_a_rule_costs_a_sale_welfare():
    first, dropped = pkdsl.compare(SALE, rules=True).cases
    assert (first.total, dropped.total, dropped.difference, dropped.rule_cost) == (18, 23, 5, 5)


def test_the_compare_command(run):
    status, out, _ = run("compare", "tender.pkd")
    lines = [line.split() for line in out.splitlines()]
    assert status == 0 and ["Total", "cost", "34", "37", "41"] in lines and ["Difference", "+3", "+7"] in lines
    assert ["Total", "cost", "infeasible"] in lines
    assert run("compare", "tender.pkd", "-o", "out.xlsx").status == 0
    assert list(openpyxl.load_workbook("out.xlsx")["Amounts"].values)[1] == ("a", 11, 0, 0, None)
    assert run("compare", "conflict.pkd").status == 1
    assert "no scenario" in run("compare", "tender.pkd", "--scenario", "laen").err
    status, out, _ = run("compare", "tender.pkd", "--time-limit", "0")
    assert status == 3 and "stopped, no award" in out and "Difference" not in out


def test_an_interrupted_comparison_keeps_its_finished_cases():
    def interrupt(progress):
        if progress.stage.startswith("case 2"):
            raise KeyboardInterrupt

    with pytest.raises(pkdsl.Interrupted) as stop:
        pkdsl.compare(TENDER, progress=interrupt)
    assert [case.status for case in stop.value.result.cases] == ["optimal", "stopped", "stopped", "stopped"]
    assert stop.value.result.stopped_by == "interrupt"
