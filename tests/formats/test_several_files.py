from pathlib import Path

import pytest

import pkdsl
from pkdsl.cli import main
from pkdsl.formats import read_files

SELLER = "items A, B\ncost A = 1\n"
NORTH, SOUTH = "buyer north: A = 3 xor AB = 9\n", "buyer south: B = 7\n"


def read(**texts):
    return read_files([(name, text.encode()) for name, text in texts.items()])


def errors(**texts):
    with pytest.raises(pkdsl.InputError) as raised:
        read(**texts)
    return raised.value.diagnostics


@pytest.fixture
def paths(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {Path("seller.pkd"): SELLER, Path("north.pkd"): NORTH, Path("south.pkd"): SOUTH}
    for path, text in files.items():
        path.write_text(text)
    return list(files)


def test_files_are_the_market_of_their_joined_text(paths):
    assert pkdsl.load(*paths) == pkdsl.parse(SELLER + NORTH + SOUTH)
    assert pkdsl.solve(paths).fingerprint == pkdsl.solve(SELLER + NORTH + SOUTH).fingerprint
    with pytest.raises(TypeError, match="list of Paths"):
        pkdsl.solve(list(map(str, paths)))


@pytest.mark.parametrize(
    "command", [["solve"], ["check"], ["prices"], ["explain"], ["quote", "AAB"], ["solve", "--decimal", "comma"]]
)
def test_commands_take_several_files(paths, command, capsys):
    Path("all.pkd").write_text(SELLER + NORTH + SOUTH)
    said = []
    for files in (map(str, paths), ["all.pkd"]):
        with pytest.raises(SystemExit, match=r"^0$"):
            main([command[0], *files, *command[1:]])
        said.append(capsys.readouterr().out.replace("all.pkd", "The market"))
    assert said[0] == said[1]


@pytest.mark.parametrize(
    "terms",
    ["item C", "item A supply 9", "cost B = 0", "edge AB -> A", "graph complete", "values monotone", "reserve A = 1"],
)
def test_a_bidder_cannot_set_the_sellers_terms(terms):
    (error,) = errors(seller=SELLER, north=NORTH + terms)
    assert error.message.startswith("only the first file may set")
    assert (error.span.file, error.span.line) == ("north", 2)


def test_a_cats_file_can_bid_on_the_sellers_goods_but_add_none():
    cats = "goods 2\n0 5 0 1 #\n"
    assert read(seller="items 0, 1 supply 3", bids=cats).supply == {"0": 3, "1": 3}
    assert [error.message for error in errors(seller="item 0", bids=cats)] == ["only the first file may set items"]


@pytest.mark.parametrize("again", ["buyer 7: 0 = 1", "goods 1\n7 2 0 #", "buyer,package,value\n7,0,2\n"])
def test_one_buyer_in_two_files_cites_both(again):
    (error,) = errors(seller="item 0", one="buyer 7: 0 = 3", two=again)
    assert error.message == "buyer 7 is in two files, one and two"
    assert (error.span.file, error.related.file) == ("two", "one")


def test_the_same_file_twice(paths):
    for again, cause in ((paths[1], "is given twice"), (paths[1].absolute(), "is the same file as north.pkd")):
        with pytest.raises(pkdsl.InputError, match=cause) as raised:
            pkdsl.load(*paths, again)
        assert len(raised.value.diagnostics) == 1


def test_every_files_mistakes_come_in_one_pass_and_in_order():
    found = errors(z=SELLER + "cost B 1", y="buyer a: Q = 1", x="\0", w="goods 2\n0 nan 0 #")
    assert [error.span and error.span.file for error in found] == ["z", "y", "w", "w", None]


def test_a_lost_sellers_file_does_not_make_every_item_unknown():
    assert [error.message for error in errors(seller="", north=NORTH)] == ["seller is empty"]


def test_a_file_without_bids_is_pointed_out():
    assert [warning.message for warning in read(seller=SELLER, late="# to come").warnings] == ["late holds no bids"]


def test_one_files_decimal_commas_do_not_change_anothers_amounts():
    market = read(seller=SELLER, one="buyer x: A = 1,5", two="buyer y: A = 1.234")
    assert market == pkdsl.parse(SELLER + "buyer x: A = 1.5\nbuyer y: A = 1.234")
