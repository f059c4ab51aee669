"""Lark's parser for grammar/pkd.lark, from the tables in grammar/pkd.tables.json if they are up to date.

Making the tables takes longer than clearing a small market. After a change to the grammar or to Lark's version,
`python -m pkdsl.language.parsing.parser_cache` writes them anew; until then they are made at each start.
"""

import json
from hashlib import sha256
from pathlib import Path
from typing import Any

import lark
from lark.grammar import Rule
from lark.lexer import TerminalDef

_PACKAGE = Path(__file__).parents[2]
# A wheel carries the grammar inside the package; a checkout has it alongside.
_FOLDER = _PACKAGE / "grammar" if (_PACKAGE / "grammar").is_dir() else _PACKAGE.parent / "grammar"
TABLES = _FOLDER / "pkd.tables.json"


def read_grammar() -> str:
    return (_FOLDER / "pkd.lark").read_text(encoding="utf-8")


def make_parser(transformer: object = None) -> lark.Lark:
    return lark.Lark(read_grammar(), parser="lalr", start=["statement", "package", "plain"], transformer=transformer)


def load_parser(transformer: object = None) -> lark.Lark:
    try:
        saved = json.loads(TABLES.read_bytes(), object_hook=_with_number_keys)
    except (OSError, ValueError):
        return make_parser(transformer)
    if (saved["lark"], saved["grammar"]) != (lark.__version__, grammar_digest()):
        return make_parser(transformer)
    # As Lark's own standalone parsers do. It is private, but the version is the one that wrote the tables.
    parser: lark.Lark = lark.Lark._load_from_dict(saved["data"], saved["memo"], transformer=transformer)  # type: ignore[no-untyped-call]
    return parser


def grammar_digest() -> str:
    return sha256(read_grammar().encode()).hexdigest()


def write_tables() -> None:
    data, memo = make_parser().memo_serialize([TerminalDef, Rule])
    saved = {"lark": lark.__version__, "grammar": grammar_digest(), "data": data, "memo": memo}
    TABLES.write_text(json.dumps(saved, separators=(",", ":")) + "\n", encoding="ascii")


def _with_number_keys(entries: dict[str, Any]) -> dict[Any, Any]:
    return {int(key) if key.isdigit() else key: value for key, value in entries.items()}


if __name__ == "__main__":
    write_tables()
