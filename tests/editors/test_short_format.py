import json
from pathlib import Path

import openpyxl
import pytest

from pkdsl.editors.bundles import textmate_bundle
from tests.editors.engines import in_vim, node

FILES = {
    "seller.pkd": "item North\n",
    "my bids.pkd": '\ufeffbuyer x: Nort = 3\r\n\tbuyer "東京 e\u0301 🌾": North = 1 or Wést = 2\r\n',
    "doubt.pkd": "item Süd\nbuyer é: Süd = 1 xor Süd = 2\n",
    "twice.pkd": "item A\nitem A\n",
    "bids.csv": "buyer,package,value\nÅsa,North,abc\n",
    "good.csv": "buyer,package,value\nx,North,1\n",
}


@pytest.fixture(autouse=True)
def files(home):
    for name, text in FILES.items():
        Path(name).write_bytes(text.encode())
    book = openpyxl.Workbook()
    book.active.title = "My bids"
    for row in [("buyer", "package", "value"), ("x", "North", "abc")]:
        book.active.append(row)
    book.save("bids.xlsx")


@pytest.fixture
def short(run):
    return lambda *files, **options: run("check", "--format", "short", *files, **options)


def test_a_sound_market_prints_nothing(short):
    assert short("seller.pkd") == (0, "", "")


def test_an_error_is_one_line_with_its_hint(short):
    line = "<stdin>:2:10: error: unknown item Nort; hint: did you mean North?\n"
    assert short("-", stdin="item North\nbuyer x: Nort = 3") == (2, line, "")


def test_notes_stay_off_standard_output(short):
    status, out, err = short("seller.pkd", "good.csv")
    assert (status, out) == (0, "") and err.startswith("note: good.csv")


@pytest.mark.parametrize(("bid", "status"), [("B{} = 1", 2), ("2*A = 1{0} xor 2*A = 2{0}", 0)])
def test_none_is_left_out(short, bid, status):
    done = short("-", stdin="item A supply 2\n" + "".join(f"buyer b{n}: {bid.format(n)}\n" for n in range(60)))
    assert (done.status, len(done.out.splitlines())) == (status, 60)


def test_a_name_cannot_break_the_line(short):
    assert short("a\nb\x1b.pkd").out == (
        "a\\nb\\u001b.pkd:1:1: error: cannot read a\\nb\\u001b.pkd: there is no such file\n"
    )


def test_the_problem_matcher_reads_real_output(short):
    cases = [
        (
            ["seller.pkd", "my bids.pkd"],
            [("my bids.pkd", 1, 10, "error", "Nort"), ("my bids.pkd", 2, 32, "error", "Wést")],
        ),
        (["doubt.pkd"], [("doubt.pkd", 2, 7, "warning", "Süd")]),
        (["twice.pkd"], [("twice.pkd", 2, 6, "error", "(twice.pkd:1:6)")]),
        (["seller.pkd", "bids.csv"], [("bids.csv", 2, 11, "error", "`abc`")]),
        (["seller.pkd", "bids.xlsx"], [("bids.xlsx", 2, 1, "error", "My bids!C2: `abc`")]),
        (["seller.pkd", r"C:\absent.pkd"], [(r"C:\absent.pkd", 1, 1, "error", "cannot read")]),
        (["--decimal", "dot", "seller.pkd"], [("seller.pkd", 1, 1, "error", "dot")]),
    ]
    lines = [line for arguments, _ in cases for line in short(*arguments).out.splitlines()]
    [matcher] = json.loads(textmate_bundle()["package.json"])["contributes"]["problemMatchers"]
    script = """
        const [pattern, lines] = JSON.parse(require("fs").readFileSync(0, "utf8"));
        const fields = ["file", "line", "column", "severity", "message"];
        const read = (line) => fields.map((field) => new RegExp(pattern.regexp).exec(line)[pattern[field]]);
        console.log(JSON.stringify(lines.map(read)));
    """
    problems = node("-e", script, given=[matcher["pattern"], lines])
    for (*place, message), (*due, words) in zip(problems, [each for _, found in cases for each in found], strict=True):
        assert place == list(map(str, due)) and words in message


@pytest.mark.parametrize("editor", ["vim", "neovim"])
@pytest.mark.parametrize(("make", "listed", "visit"), [("make", "getqflist()", "cc"), ("lmake", "getloclist(0)", "ll")])
def test_make_puts_the_cursor_on_each_mistake(run, editor, make, listed, visit):
    run("editor", editor)
    script = f"""
        let result = []
        function! Here()
          return [bufname('%'), matchstr(getline('.'), '\\S*', col('.') - 1)]
        endfunction
        for [file, others] in [['my bids.pkd', 'seller.pkd'], ['doubt.pkd', ''], ['seller.pkd', '']]
          execute 'edit' fnameescape(file)
          execute 'silent {make}' others
          call add(result, Here())
          for number in range(1, len({listed}))
            execute '{visit}' number
            call add(result, Here() + [{listed}[number - 1].type])
          endfor
        endfor
        setlocal makeprg=pkdsl\\ check\\ --format\\ short\\ %\\ bids.csv
        silent {make}
        call add(result, Here())
    """
    assert in_vim(editor, script) == [
        ["my bids.pkd", "Nort"],
        ["my bids.pkd", "Nort", "e"],
        ["my bids.pkd", "Wést", "e"],
        ["doubt.pkd", "é:"],
        ["doubt.pkd", "é:", "w"],
        ["seller.pkd", "item"],
        ["bids.csv", "abc"],
    ]
