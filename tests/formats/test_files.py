import pytest

import pkdsl

PKD = "item Zürich\nbuyer x: Zürich = 2.5\n"
CATS = "% Zürich\ngoods 1\nbids 1\n0 2.5 0 #\n"


def refusal(path):
    with pytest.raises(pkdsl.InputError) as raised:
        pkdsl.load(path)
    (diagnostic,) = raised.value.diagnostics
    return diagnostic


@pytest.mark.parametrize(("text", "buyer", "item"), [(PKD, "x", "Zürich"), (CATS, "0", "0")])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_content_decides_the_format_and_a_mark_the_encoding(tmp_path, text, buyer, item, newline, encoding):
    path = tmp_path / "market.txt"
    path.write_bytes(("\ufeff" + text.replace("\n", newline)).encode(encoding))
    assert pkdsl.load(str(path)) == pkdsl.MarketBuilder().item(item).bid(buyer, item, "2.5").build()


def test_a_legacy_code_page_is_not_guessed(tmp_path):
    path = tmp_path / "m.pkd"
    path.write_bytes(("# plots\r\n" + PKD).encode("cp1252"))
    error = refusal(path)
    assert (error.span.line, error.span.column, error.message) == (2, 7, "the byte 0xfc is not valid UTF-8")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "the market has no items"),
        (b"PK\3\4\0\0\xff", "is not a text file"),
        (PKD.encode("utf-16-le"), "UTF-16 without a byte-order mark"),
        (b"item A\nitem B\0", "line 2 holds a NUL byte"),
        (b"Bidder,Bid,Item\n1,2,1\n2,3,1\n", "this is not a market"),
    ],
)
def test_a_file_of_another_kind_is_one_error(tmp_path, data, cause):
    path = tmp_path / "m.pkd"
    path.write_bytes(data)
    assert cause in refusal(path).render()


def test_a_path_that_cannot_be_read(tmp_path):
    (tmp_path / "market.pkd").touch()
    missing = refusal(tmp_path / "markte.pkd")
    assert missing.message.endswith("there is no such file")
    assert missing.hint == f"did you mean {tmp_path / 'market.pkd'}?"
    assert refusal(tmp_path).message.endswith("it is a folder")
