"""The report as a record of the award: its order, its head, who lost, what is signed and what is certified."""

import csv
import datetime
import re
from pathlib import Path

import pytest

import pkdsl
from pkdsl.clearing.pipeline import Clearing
from pkdsl.clearing.winner_determination import WinnerDetermination
from pkdsl.cli import main
from pkdsl.engine.proof.derivations import ProofTooLarge
from pkdsl.report.plain_names import unquoted
from pkdsl.report.text.result import render_result
from pkdsl.results import Certification
from tests.report.pages import AUCTION, EXAMPLE_1, MARKUP, NO_EQUILIBRIUM, ROOT, Page, solved, text

PARCELS = ROOT / "examples/parcels.csv"
TRIANGLE = ROOT / "tests/clearing/cases/triangle.pkd"
TENDER = """
need "Blue crates" quantity 5
supplier "Acme Ltd": 5 of ("Blue crates" = 3)
supplier "Best Boxes": 5 of ("Blue crates" = 4)
supplier "Dear Sirs": 5 of ("Blue crates" = 9)
rule "spread it": units for "Acme Ltd" <= 3
"""
SALE = """
items "North Field", "Oak Wood"
cost "North Field" = 1
cost "North Field" + "Oak Wood" = -1
buyer "Acme Ltd": "North Field" + "Oak Wood" = 9
buyer "Dear Sirs": "Oak Wood" = 2
rule "not all": units for "Dear Sirs" <= 1
"""


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)

    def run(*words):
        with pytest.raises(SystemExit) as end:
            main(list(map(str, words)))
        return end.value.code, *capsys.readouterr()

    return run


def written():
    return Page(Path("page.html").read_text(encoding="utf-8"))


def losers(page):
    return [text(name) for name in page.part("unsuccessful").iter("li")]


@pytest.mark.parametrize("market", [EXAMPLE_1, NO_EQUILIBRIUM, TRIANGLE, PARCELS])
@pytest.mark.parametrize("options", [{}, {"payments": "core"}, {"prices": "lowest", "tie_break": "lottery"}])
def test_winners_come_before_any_jargon_and_the_comparison_follows(market, options):
    result, page = solved(market, **options)
    for report in (render_result(result), text(page.root.find("body"))):
        last_winner = re.search(rf"Buyer.*?{result.allocation[-1].buyer}", report, re.DOTALL).end()
        assert not re.search("SWP|SWLP|[Dd]ual|relaxation|[Ee]fficient|Proposition", report[:last_winner])
        assert re.search(r"SWP [=<] SWLP.*Proposition 4", report[last_winner:])
        unpriced = result.prices is None and result.payments is None
        assert ("Nobody has a price yet" in report[:last_winner]) == ("--payments" in report[:last_winner]) == unpriced


@pytest.mark.parametrize("market", [SALE, TENDER], ids=["sale", "tender"])
def test_names_have_no_quotation_marks(market, tmp_path):
    result, page = solved(market, alternatives=2)
    pkdsl.save(result, tmp_path / "award.csv")
    cells = [cell for row in csv.reader((tmp_path / "award.csv").read_text("utf-8-sig").splitlines()) for cell in row]
    for shown in (text(page.root.find("body/main")), " ".join(cells), result._repr_html_().replace('"', "")):
        assert "Acme Ltd" in shown and "units for " in shown and not re.search('"|&quot;', shown)


def test_a_frame_keeps_the_packages_of_the_language():
    pytest.importorskip("pandas")
    assert list(pkdsl.solve(SALE).to_frame()["package"]) == ['"North Field" + "Oak Wood"']


@pytest.mark.parametrize(
    ("written", "plain"),
    [
        ('2*"Oak Wood" + A', "2*Oak Wood + A"),
        ('"Barn + yard" + "2*4"', "(Barn + yard) + (2*4)"),
        (r'"6\" pipe" + "a\\n"', r'6" pipe + a\n'),
        (r'"a\n" + "a " + ""', r'"a\n" + "a " + ""'),
    ],
)
def test_a_plain_name_cannot_pass_for_another(written, plain):
    assert unquoted(written) == plain


def test_a_name_without_quotes_is_still_no_formula(tmp_path):
    pkdsl.save(pkdsl.solve('item "=A1+1"\nbuyer "@x y": "=A1+1" = 3'), tmp_path / "award.csv")
    rows = csv.DictReader((tmp_path / "award.csv").read_text("utf-8-sig").splitlines())
    assert [(row["buyer"], row["package"]) for row in rows if row["record"] == "winner"] == [("'@x y", "'=A1+1")]


@pytest.mark.parametrize("command", ["solve", "auction"])
def test_the_head_is_filled_and_stays_text(run, command):
    flags = ["--title", MARKUP, "--currency", "<b>kr", "--date", "1. März <i>2027"]
    assert run(command, AUCTION, "--html", "page.html", *flags)[0] == 0
    page = written()
    assert (page.root.findtext(".//h1"), page.says("dateline")) == (MARKUP, "1. März <i>2027 Amounts in <b>kr")
    assert [page.root.find(f".//header//{tag}") for tag in ("img", "b", "i")] == [None] * 3


def test_a_page_has_no_date_unless_given_and_names_no_folder(run):
    run("solve", PARCELS, "--html", "page.html")
    assert written().says("dateline") == "Amounts in EUR" and str(ROOT) not in written().html
    assert solved(SALE)[1].part("dateline") is None
    dated = pkdsl.html_report(SALE, pkdsl.solve(SALE), date=datetime.datetime(2027, 3, 1, 12, 30), currency="£")
    assert Page(dated).says("dateline") == "2027-03-01 Amounts in £"


@pytest.mark.parametrize(
    ("flag", "value", "message"),
    [
        ("--date", "2027-02-30", "is not a date"),
        ("--date", "31/31/2027", "is not a date"),
        ("--date", "soon", "is not a date"),
        ("--currency", "1.5", "is not a currency"),
        ("--currency", "x" * 25, "longer than 24"),
        ("--currency", "£", "the bids are in EUR, not in £"),
        ("--title", " ", "is empty"),
        ("--title", "--all", "is missing before --all"),
    ],
)
def test_a_bad_head_is_refused_and_nothing_is_written(run, flag, value, message):
    status, out, err = run("solve", PARCELS, "--html", "page.html", flag, value)
    assert (status, out) == (2, "") and message in err and not list(Path().iterdir())


def test_a_head_without_a_page_is_pointed_out(run):
    status, _, err = run("solve", AUCTION, "--title", "Sale")
    assert status == 0 and "--title" in err and "--html" in err


@pytest.mark.parametrize(
    ("heading", "bid", "given", "paid"),
    [
        ("Bid (EUR)", "1250.5", None, "EUR 1,250.50"),
        ("Bid (EUR)", "7", "€", "€7"),
        ("Bid", "£7", None, "GBP 7"),
        ("Bid", "$7", None, "$7"),
        ("Bid", "$7", "AUD", "AUD 7"),
        ("Bid (EUR million)", "7", None, "7"),
        ("Bid (£000)", "7", None, "7"),
        ("Bid (EUR million)", "7", "million EUR", "7 million EUR"),
        ("Bid", "7", None, "7"),
    ],
)
def test_the_currency_is_the_tables_own_unless_that_could_mislead(tmp_path, heading, bid, given, paid):
    bids = tmp_path / "bids.csv"
    bids.write_text(f"buyer,package,{heading}\nann,Barn,{bid}\n", encoding="utf-8")
    page = Page(pkdsl.html_report(bids, pkdsl.solve(bids, payments="bid"), currency=given))
    assert f"pays {paid}, as bid" in page.says("winners")


@pytest.mark.parametrize("market", [SALE, TENDER], ids=["sale", "tender"])
def test_the_record_has_the_losers_the_rules_the_fingerprint_and_lines_to_sign(market):
    result, page = solved(market)
    assert losers(page) == ["Dear Sirs"]
    assert [row["Rule"] for row in page.table("Rules in force")] == list(result.rules)
    assert result.fingerprint in page.says("signatures") and page.says("signatures").count("Signature ") == 2


def test_a_supplier_who_bid_only_a_range_can_lose():
    _, page = solved("need A quantity 5\nsupplier x: 5 of (A = 1)\nsupplier y: 1..5 * A = 9 each")
    assert losers(page) == ["y"]


def test_an_auction_lists_its_losers():
    result = pkdsl.auction(AUCTION)
    assert losers(Page(pkdsl.html_report(AUCTION, result))) == ["L1", "L2", "L3", "L4", "L6"]


@pytest.mark.parametrize("stage", [(WinnerDetermination, "search"), (Clearing, "_decide")])
def test_a_run_that_was_cut_short_cannot_be_signed(monkeypatch, stage):
    def stop(_):
        raise pkdsl.TimeLimitReached

    monkeypatch.setattr(*stage, stop)
    result, page = solved(NO_EQUILIBRIUM)
    assert page.says("signatures").startswith("Not for signing") and result.fingerprint in page.says("signatures")
    assert page.root.find(".//*[@class='signer']") is None and "Record of" not in page.html


def test_the_files_named_are_the_files_written_and_the_command_checks_them(run):
    _, out, _ = run("solve", TRIANGLE, "--proof", "DIR", "--html", "page.html")
    files = {path.name for path in Path("DIR").iterdir()}
    for report in (out, written().says("certificates").replace(".vipr", ".vipr ")):
        assert files and all(name in report for name in files) and "viprchk DIR/allocation.vipr" in report
    run("solve", TRIANGLE, "--output", "RESULT.json", "--proof", "DIR")
    command = re.search(r"pkdsl (verify FILES.*)", out)[1].split()
    assert run(*(TRIANGLE if word == "FILES" else word for word in command))[0] == 0


def test_a_missing_proof_is_said_at_the_top_and_on_stderr(run, monkeypatch):
    def too_large(_):
        raise ProofTooLarge

    monkeypatch.setattr("pkdsl.verification.checks.allocation.check_bound", too_large)
    said = "No proof was written for 1 claim (optimality): it would pass the size limit. The result stands."
    _, out, _ = run("solve", TRIANGLE, "--proof", "one", "--html", "page.html")
    assert out.splitlines()[1] == said and said in written().says("verdict")
    assert said in run("solve", TRIANGLE, "--proof", "two", "--output", "award.csv")[2]
    summary = next(csv.DictReader(Path("award.csv").read_text("utf-8-sig").splitlines()))
    assert summary["not_certified"].startswith("optimality") and "optimality" not in summary["certified"]


@pytest.mark.parametrize(("limit", "cause"), [("time_limit", "time limit"), ("interrupt", "interrupted")])
def test_hundreds_of_files_are_summed_up_and_an_unfinished_claim_counts_none(limit, cause):
    entries = [
        Certification(claim="vcg", statement="Each pays VCG", files=[f"vcg-b{n}.vipr" for n in range(300)]),
        Certification(claim="core", statement="Nobody blocks", files=["core.vipr"], stopped_by=limit),
    ]
    report = render_result(pkdsl.solve(SALE).model_copy(update={"certificates": entries}))
    assert "1 of 2 claims is certified, in 300 files" in report and "300 files: vcg-*.vipr" in report
    assert cause in report.splitlines()[1] and "core.vipr" not in report
