import io
import unicodedata
from random import Random

import pytest

import pkdsl
from pkdsl.base import limits
from pkdsl.formats import read_bytes
from pkdsl.formats.content import read_stream

SAMPLES = [
    'items A, B, "é x" supply 2\ncost A = 1, 2\ncost B steps 1..2 = 3\nedge AAB -> AB\nreserve A = 1\n'
    "values monotone\nbuyer x: 2 of (A = 3 xor 2*A + B = 1,234.50) or “é x” = €4 # note\n",
    "% c\ngoods 3\nbids 2\ndummy 1\n0 12.5 0 1 3 #\n1 7 2 3 #\n",
    "3 2\n10.5 1 3\n7 2\n",
]
PIECES = [*"()\"“”«\\#%,.'’+*×-−→…=:$€ \t\n\r\0\xa0\ufeff\u2028²٣İ019eE_", "1e999", "inf", " of ", " xor ", "9" * 200]


@pytest.mark.parametrize("sample", SAMPLES, ids=["pkd", "cats", "lau-goh"])
def test_mutated_input_is_a_market_or_an_input_error(sample):
    rng, outcomes = Random(5), set()
    for _ in range(1500):
        data = bytearray(sample.encode(rng.choice(["utf-8"] * 6 + ["utf-16", "cp1252"])))
        for _ in range(rng.randint(1, 3)):
            at, other = rng.randrange(len(data) + 1), rng.randrange(len(data) + 1)
            choices = [b"", rng.choice(PIECES).encode(), rng.choice(PIECES).encode(), rng.randbytes(1)]
            data[at : at + rng.randrange(3)] = rng.choice([*choices, data[other : other + 9]])
        try:
            outcomes.add(type(read_bytes(bytes(data), "m")))
        except pkdsl.InputError as error:
            assert not {"Cc", "Cs"} & set(map(unicodedata.category, str(error).replace("\n", "")))
            outcomes.add(pkdsl.InputError)
    assert outcomes == {pkdsl.Market, pkdsl.InputError}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("item A\nbuyer x: " + "(" * 50_000, "nested at most 100"),
        ("item A\nbuyer x: " + "(\n" * 50_000, "nested at most 100"),
        ("item A\nbuyer x: A = 1e999999999", "exponent"),
        ("item A\nbuyer x: A = " + "9" * 10**6, "at most 100 digits"),
        ("item A\nbuyer x: A = 1" + ",000" * 10**4, "at most 100 digits"),
        ("item A\n" + "?\n" * 10**6, "reading stopped at 1,000"),
        ("goods 1\n0 1e999999999 0 #", "exponent"),
        ("goods 1\n0 1 " + "0 " * 2**22 + "#", "a line can have at most"),
        ("99999999999 1\n1 1", "the number of goods"),
    ],
    ids=lambda text: repr(text[:25]),
)
def test_refusals_are_short(text, cause):
    with pytest.raises(pkdsl.InputError) as raised:
        read_bytes(text.encode(), "m")
    assert cause in str(raised.value)
    assert len(str(raised.value)) < 20_000
    assert len(raised.value.diagnostics) <= limits.MAX_ERRORS


def test_a_statement_has_a_limit(monkeypatch):
    monkeypatch.setattr("pkdsl.language.parsing.parser.MAX_STATEMENT", 10)
    with pytest.raises(pkdsl.InputError, match="at most 10 characters"):
        pkdsl.parse("items A, B, C")


def test_further_warnings_are_counted(monkeypatch):
    monkeypatch.setattr("pkdsl.market.construction.error_log.MAX_WARNINGS", 2)
    market = pkdsl.parse("item A\n" + "".join(f"buyer b{n}: A = 1 xor A = 2\n" for n in range(5)))
    assert [warning.message for warning in market.warnings[2:]] == ["3 further warnings not kept"]


def test_size_is_limited_for_markets_results_and_endless_streams(tmp_path, monkeypatch):
    class Endless(io.RawIOBase):
        def read(self, size):
            return b"y" * size

    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 2**20)
    (large := tmp_path / "large").write_bytes(b" " * (2**20 + 1))
    for read in (lambda: pkdsl.load(large), lambda: pkdsl.verify("item A", large), lambda: read_stream(Endless(), "-")):
        with pytest.raises(pkdsl.InputError, match="larger than the limit of 1 MiB"):
            read()


@pytest.mark.parametrize(
    "text", ["", "[" * 50_000, '{"welfare": 1e999999999}', "\0\1\2"], ids=lambda text: repr(text[:9])
)
def test_a_saved_result_is_refused_likewise(tmp_path, text):
    (path := tmp_path / "result.json").write_text(text)
    with pytest.raises(pkdsl.InputError) as raised:
        pkdsl.verify("item A", path)
    assert len(str(raised.value)) < 2_000
