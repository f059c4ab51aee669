import os

import pytest

MESSY, TIDY = "BUYER Süd:A=1 # é\n", "buyer Süd: A = 1  # é\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "codec"), [("", "utf-8"), ("\ufeff", "utf-8"), ("\ufeff", "utf-16-be"), ("", "utf-16-le"), ("", "cp1252")]
)
def test_encoding_and_line_ends_are_kept(run, folder, mark, codec, line_end):
    (folder / "x.pkd").write_bytes((mark + MESSY.replace("\n", line_end)).encode(codec))
    assert run("fmt", "x.pkd", *(["--encoding", codec] if codec == "cp1252" else [])).status == 0
    assert (folder / "x.pkd").read_bytes() == (mark + TIDY.replace("\n", line_end)).encode(codec)


def test_check_and_diff_write_nothing(run, folder):
    (folder / "x.pkd").write_text(MESSY, "utf-8")
    assert run("fmt", "--check", "one.pkd", "x.pkd")[:2] == (1, "Would reformat x.pkd\n")
    assert run("fmt", "--check", "one.pkd")[:2] == (0, "")
    assert run("fmt", "--diff", "x.pkd")[:2] == (0, f"--- x.pkd\n+++ x.pkd\n@@ -1 +1 @@\n-{MESSY}+{TIDY}")
    assert (folder / "x.pkd").read_text("utf-8") == MESSY


def test_standard_input(run):
    assert run("fmt", "-", stdin=MESSY) == (0, TIDY, "")


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.pkd", b"item  A\nbuyer x A = 1\n", "a.pkd:2:"),
        ("a.csv", b"buyer,value\nx,1\n", "not .pkd text"),
        ("a.txt", b"goods 1\nbids 1\ndummy 0\n0 1 0 #\n", "CATS"),
        ("a.pkd", b'{"schema": 1}', "JSON"),
        ("a.pkd", b"\x89PNG\0\0\1\xff", "a.pkd"),
    ],
)
def test_a_bad_file_is_untouched_and_stops_no_other(run, folder, name, content, cause):
    (folder / name).write_bytes(content)
    (folder / "x.pkd").write_text(MESSY, "utf-8")
    status, _, err = run("fmt", name, "absent.pkd", ".", "x.pkd")
    assert status == 2 and cause in err and "no such file" in err and "it is a folder" in err
    assert ((folder / name).read_bytes(), (folder / "x.pkd").read_text("utf-8")) == (content, TIDY)


def test_a_failed_write_loses_nothing(run, folder, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (folder / "x.pkd").write_text(MESSY, "utf-8")
    monkeypatch.setattr(os, "fsync", full)
    assert run("fmt", "x.pkd").status == 2
    assert (folder / "x.pkd").read_text("utf-8") == MESSY and not list(folder.glob(".*"))
