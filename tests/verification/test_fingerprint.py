from hashlib import sha256

import pytest

import pkdsl
from pkdsl.market.fingerprint import fingerprint

LINES = [
    "item A supply 2",
    "items B, C",
    "cost A = 1, 2",
    "cost AB step 1 = 1.5",
    "cost AB step 2 = inf",
    "edge ABC -> AB",
    "reserve C = 1",
    "buyer x: A = 3 xor AB = 9 or 2 of (B = 1)",
    "buyer Süd: ABC = 12",
]
FORM = """\
agent 1:x 1 1 1*1:A+1*1:B=9/1 1*1:A=3/1
agent 1:x 2 2 1*1:B=1/1
agent 3:Süd 1 1 1*1:A+1*1:B+1*1:C=12/1
cap 1*1:A+1*1:B 1
cost 1*1:A 1..1 1/1
cost 1*1:A 2.. 2/1
cost 1*1:A+1*1:B 1..1 3/2
edge 1*1:A+1*1:B+1*1:C 1*1:A+1*1:B
item 1:A 2
item 1:B 1
item 1:C 1
reserve 1*1:C=1/1
"""
TEXT = "\n".join(LINES)


def of(text):
    return fingerprint(pkdsl.parse(text))


def test_the_form_never_changes():
    assert of(TEXT) == f"sha256:{sha256(FORM.encode()).hexdigest()}"
    pinned = "sha256:1a477ea820b847fd1bd8b192048711841eabf23bfe81222f7c07c4daf6a10015"
    assert of("item A supply 2\nitem B\ncost AB = 1.5\nbuyer x: A = 3 xor AB = 9") == pinned


def test_order_and_spelling_do_not_count():
    respelt = "\n".join(reversed(LINES)).replace("A = 3 xor AB = 9", "B + A = 9.00 xor A = 3").replace("B, C", "C, B")
    assert of(f"{respelt}\n# a note\ncost B = 0\nedge AB -> A") == of(TEXT)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("supply 2", "supply 3"),
        ("1, 2", "1, 3"),
        ("= inf", "= 2"),
        ("edge ABC -> AB", "graph complete"),
        ("reserve C", "reserve B"),
        ("buyer x", "buyer y"),
        ("2 of", "3 of"),
        ("xor", "or"),
        ("= 12", "= 12.000001"),
        ("A = 3 xor AB = 9 or 2 of (B = 1)", "2 of (B = 1) or A = 3 xor AB = 9"),
    ],
)
def test_every_change_of_meaning_counts(old, new):
    assert of(TEXT.replace(old, new)) != of(TEXT)


def test_the_published_form_of_rules_and_tenders():
    market = pkdsl.parse(
        "need A exactly 2\nceiling A = 9\nsupplier x: 1..4 * A = 5 + 0.5 each\nfee x = 7\ndiscount x = 3% from 10\n"
        "set S = A\ngroup G = y, x\nrule r: units of 2*S + A for each G <= 40%\nrule q: winners >= 1\nscenario s: r"
    )
    lines = [
        "agent 1:x 1 1 ",
        "ceiling 1:A 9/1",
        "discount 1:x amount 10/1 3/100",
        "exact 1:A",
        "fee 1:x 7/1",
        "group 1:G 1:x 1:y",
        "item 1:A 2",
        "range 1:x 1 1:A 1..4 5/1 1/2",
        "rule 1:q winners total all total all >= number 1/1",
        "rule 1:r units total 1/1*1:A+2/1*1:S bidder 1:G <= share 2/5",
        "scenario 1:s 1:r",
        "set 1:S 1:A",
        "tender",
    ]
    assert fingerprint(market) == "sha256:" + sha256("".join(f"{line}\n" for line in lines).encode()).hexdigest()
