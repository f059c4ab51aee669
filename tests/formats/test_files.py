import pytest

import pkdsl
from pkdsl.formats import read_files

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


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_wide_encodings_need_no_mark(encoding):
    assert read_files([("m", PKD.encode(encoding))]) == pkdsl.parse(PKD)


@pytest.mark.parametrize(
    ("name", "page"),
    [("Zürich", "cp1252"), ("Zürich", "cp850"), ("Łódź", "cp1250"), ("Москва", "cp1251"), ("東京", "cp932")],
)
def test_a_code_page_is_guessed_with_a_warning_or_named_without_one(name, page):
    text = PKD.replace("Zürich", name)
    guessed, named = (read_files([("m", text.encode(page))], encoding=given) for given in (None, page))
    assert guessed == named == pkdsl.parse(text)
    (warning,) = guessed.warnings
    assert f"--encoding {page}" in warning.hint
    assert (warning.span.line, named.warnings) == (1, ())


def test_an_error_that_a_wrong_guess_may_cause_names_the_guess():
    with pytest.raises(pkdsl.InputError, match="guessed to be cp1252; if that is wrong, give --encoding"):
        read_files([("s", "item Győr".encode()), ("b", "buyer x: Győr = 1".encode("cp1250"))])


def test_utf8_is_not_misread_for_the_sake_of_another_file_or_one_bad_byte():
    assert read_files([("m", PKD.encode())], encoding="cp1251") == pkdsl.parse(PKD)
    with pytest.raises(pkdsl.InputError, match="m:3:3: error: the byte 0xfc is not valid UTF-8"):
        read_files([("m", PKD.encode() + b"# \xfc")])


@pytest.mark.parametrize("encoding", ["klingon", "hex", "a\0b", ""])
def test_an_unknown_encoding(encoding):
    with pytest.raises(pkdsl.InputError, match="--encoding knows no"):
        read_files([("m", PKD.encode())], encoding=encoding)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "m.pkd is empty"),
        (b"\xef\xbb\xbf \r\n", "m.pkd is empty"),
        (b"\x7fELF\2\1\1\0\0\0\xff", "is not a text file"),
        (bytes(range(1, 256)), "is not a text file"),
        (b"%PDF-1.7", "it is a PDF file"),
        (b"item A\nitem B\0", "line 2 holds a NUL byte"),
        (b"Dear Sir\nhere are my bids\nYours\n", "this is not a market"),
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
