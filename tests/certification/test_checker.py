"""The checker accepts just what the specification does, and says where a certificate fails."""

import io
import re
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pkdsl
from pkdsl.verification.certificate import constraints, words
from pkdsl.verification.certificate.checker import Checker
from pkdsl.verification.certificate.statement import Constraint, Statement
from pkdsl.verification.certificate.words import InvalidCertificate, Words
from tests.oracle import vipr

MARKET = """item A supply 9
item B supply 8
buyer x: 2 of (4*A + 3*B = 11)
buyer y: 2 of (3*A + 5*B = 12)
buyer z: 5*A = 7 xor 2*B = 4
"""
# The most of x + y, given 2x + 2y <= 3.
HEAD = Statement(["x", "y"], [1, 1], Fraction(1), [Constraint("c", -1, 3, [(0, 2), (1, 2)])], 0)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("proof")
    result = pkdsl.solve(MARKET, allocation_only=True, proof=folder)
    return result, (folder / "allocation.vipr").read_text(), folder


def outcome(saved, content, market=MARKET):
    result, _, folder = saved
    (folder / "allocation.vipr").write_bytes(content if isinstance(content, bytes) else content.encode())
    claims = pkdsl.verify(market, result, proof=folder).claims
    return next(claim for claim in claims if claim.name == "optimality")


def failure(saved, content):
    claim = outcome(saved, content)
    assert (claim.status, claim.rests_on) == ("fails", "certificate")
    line, cause = re.search(r"allocation\.vipr:(\d+): (.*)", claim.detail).groups()
    return int(line), cause


def run(statement, rest):
    return Checker(Words(io.BytesIO("\n".join([*statement.lines(), rest]).encode())), statement).run()


def test_layout_does_not_matter(saved):
    text = saved[1]
    head, derivations = text[text.index("VER") :].split("DER")
    for same in (text.replace("\n", "\r\n"), head.replace("\n", " \t") + "DER" + derivations.replace(" ", "\n\n")):
        assert outcome(saved, same).status == "holds"


def test_a_changed_coefficient_fails_at_its_line(saved):
    lines = saved[1].splitlines()
    number = next(number for number, line in enumerate(lines, 1) if line.startswith("supply:A L 9"))
    assert failure(saved, saved[1].replace("supply:A L 9", "supply:A L 8"))[0] == number
    number, line = next((number, line) for number, line in enumerate(lines, 1) if "{ lin" in line)
    place, cause = failure(saved, saved[1].replace(line, line.replace(" } -1", "1 } -1")))
    assert place == number
    assert "the combination does not give the coefficient that is stated for `bid:" in cause


def test_a_missing_branch(saved):
    line = next(line for line in saved[1].splitlines() if "L -1 0 { uns" in line)
    one_side = re.sub(r"uns (\d+) .*}", r"lin 1 \1 1 }", line)
    assert "a branch is missing" in failure(saved, saved[1].replace(line, one_side))[1]


def test_every_truncation_fails(saved):
    text = saved[1].rstrip()
    for end in [*range(0, len(text), 37), len(text) - 1]:
        failure(saved, text[:end])


def test_another_markets_proof(saved, tmp_path):
    pkdsl.solve(MARKET.replace("= 7", "= 6"), allocation_only=True, proof=tmp_path)
    assert "this is not the market's program" in failure(saved, (tmp_path / "allocation.vipr").read_text())[1]


def test_a_valid_proof_of_less_is_not_enough(saved):
    claim = outcome(saved, re.sub(r"RTP range (\d+) \d+", r"RTP range \1 99", saved[1]))
    assert (claim.status, claim.detail.split()[-5:]) == ("fails", ["only", "a", "bound", "of", "99"])


def test_a_worse_award_is_refuted_by_the_true_proof(saved):
    worse = pkdsl.solve(MARKET.replace("buyer x", "# x"), allocation_only=True).model_copy(update={"fingerprint": None})
    assert worse.welfare < saved[0].welfare
    assert outcome((worse, *saved[1:]), saved[1]).status == "fails"


PLAIN = "0 1 -1 2 3 7 1/2 -1/3 1/0 0.5 1e3 1_0 --1 { } L G E OBJ asm lin rnd uns sol inf -inf % DER SOL"
ODD = [str(2**63), str(-(2**63)), str(2**64 + 1), "9" * 5000, "٣", "\x1b[2J", "\0", "", "\n"]
WORDS = st.sampled_from(PLAIN.split() + ODD)


@settings(max_examples=400)
@given(st.data())
def test_changed_words_pass_only_if_the_certificate_is_still_valid(saved, data):
    parts = re.split(r"( |\n)", saved[1])
    for _ in range(data.draw(st.integers(1, 2))):
        place = 2 * data.draw(st.randoms(use_true_random=True)).randrange(len(parts) // 2)
        parts[place] = data.draw(WORDS | st.integers(-3, 40).map(str))
    claim = outcome(saved, text := "".join(parts))
    assert claim.status in ("holds", "fails")
    assert (claim.detail or "").isprintable()
    if claim.status == "holds":
        # That checker is stricter about names, decimals and what follows a derivation.
        lines = [re.sub(r"^\S+( [LGE] .*} +\S+).*", rf"n{n}\1", line) for n, line in enumerate(text.split("\n"))]
        assert vipr.check("\n".join(lines).replace(" 0.5 ", " 1/2 ")).claim[1] < saved[0].welfare + 1


@settings(max_examples=100)
@given(st.binary(max_size=200), st.integers(0, 3000))
def test_any_bytes_are_refused(saved, noise, kept):
    failure(saved, saved[1].encode()[: min(kept, len(saved[1]) // 2)] + noise)


@pytest.mark.parametrize(
    ("derivations", "cause"),
    [
        (["a L 1 OBJ { rnd 1 0 0.5 } -1"], None),
        (["a L 3/2 OBJ { lin 1 0 1/2 } 2", "b G -1 2 1 -1 0 -1 { rnd 1 1 -1 } 3", "c L 1 OBJ { lin 1 2 -1 } 0"], None),
        (
            [f"a L {3 * 2**70} 2 0 {2**71} 1 {2**71} {{ lin 1 0 {2**70} }} -1", f"b L 1 OBJ {{ rnd 1 1 1/{2**71} }} 0"],
            None,
        ),
        (["a L 1 OBJ { lin 1 0 1/2 } -1"], "does not give the sense and the right-hand side"),
        (["a L 0 2 0 1/2 1 1/2 { rnd 1 0 1/4 } -1"], "cannot be rounded"),
        (["a L 1 OBJ { asm } -1"], "still assumes 1"),
        (["a L 1 OBJ { sol } -1"], "and found `sol`"),
        (["a L 1 OBJ { lin 1 1 1 } -1"], "index of a constraint"),
        (["a L 3 2 0 2 1 2 { lin 1 0 1 } -1", "b L -1 0 { lin 2 0 1 1 -1 } -1"], "opposite ways"),
        (["a L 3 2 0 2 1 2 { lin 1 0 1 } 1", "b L 1 OBJ { rnd 1 1 1/2 } -1"], "used last by"),
        (["a L 3 2 0 2 0 2 { lin 1 0 1 } -1"], "listed twice"),
        ([f"a L 0 0 {{ lin 1 0 {2**63} }} -1"], "does not give the coefficient"),
        ([f"a L 0 0 {{ lin 1 0 {-(2**63)} }} -1"], "does not give the coefficient"),
        (["a L 0 OBJ { asm } -1", "b G 2 OBJ { asm } -1", "c L 1 OBJ { uns 1 1 1 2 } -1"], "do not cover"),
        (["a L 1 OBJ { asm } -1", "b G 2 1 0 1 { asm } -1", "c L 1 OBJ { uns 1 1 1 2 } -1"], "do not cover"),
        (["a L 1 OBJ { asm } -1", "b G 2 OBJ { asm } -1", "c L 1 OBJ { uns 1 1 1 2 } -1"], "still assumes 1"),
        (["a L 1 OBJ { asm } -1", "b G 2 OBJ { asm } -1", "c L 1 OBJ { uns 1 1 2 2 } -1"], "2 does not give"),
        (["a L 2 OBJ { lin 1 0 1/2 } -1"], "not what is to be proven"),
    ],
)
def test_each_rule_of_the_specification(derivations, cause):
    rest = "\n".join(["RTP range 1 1", "SOL 1", "s 1 0 1", f"DER {len(derivations)}", *derivations])
    if cause is None:
        assert run(HEAD, rest) == ([1, 0], 1, False)
    else:
        with pytest.raises(InvalidCertificate, match=cause):
            run(HEAD, rest)


@pytest.mark.parametrize(
    ("solution", "cause"), [("s 1 0 2", "breaks the constraint `c`"), ("s 1 0 3/2", "not whole"), ("s 0", "reaches")]
)
def test_solutions_are_checked(solution, cause):
    with pytest.raises(InvalidCertificate, match=cause):
        run(HEAD, f"RTP range 1 inf\nSOL 1\n{solution}\nDER 0")


@pytest.mark.parametrize(
    ("module", "limit"),
    [(words, "MAX_CERTIFICATE_BYTES"), (words, "MAX_CERTIFICATE_LINE"), (constraints, "MAX_CERTIFICATE_TERMS")],
)
def test_the_limits(saved, monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 60)
    assert "limit of 60" in failure(saved, saved[1])[1]


@pytest.mark.parametrize("name", ["cg", "infeasbb", "ip", "paper_eg3"])
def test_the_examples_of_the_specifications_authors(published_data, name):
    text = (published_data / "vipr" / f"{name}.vipr").read_text()
    head = vipr.check(text)
    sign = 1 if head.maximise else -1
    rows = [
        Constraint(label, sense, int(rhs), [(column, int(entry)) for column, entry in terms.items()])
        for label, (sense, rhs, terms) in head.constraints.items()
    ]
    gains = [sign * int(head.objective.get(column, 0)) for column in range(len(head.variables))]
    proven = run(Statement(head.variables, gains, Fraction(sign), rows, head.bounds), text[text.index("RTP") :])
    assert proven.infeasible == (not head.claim)
    assert proven.most == (sign * head.claim[::sign][1] if head.claim else None)
