"""Checking a saved result."""

import json
import os
import pathlib
import re

from pydantic import ValidationError

from pkdsl.api.common import MarketLike, ProgressListener, Supply, as_market, delivered
from pkdsl.base.diagnostics import Diagnostic, InputError
from pkdsl.base.job import Job
from pkdsl.base.text import printable
from pkdsl.formats.content import read_content
from pkdsl.formats.decoding import decode
from pkdsl.formats.json.scanner import Path, Value, write_path
from pkdsl.results import Result, TenderResult
from pkdsl.results.auction import AuctionResult
from pkdsl.results.verification import Verification
from pkdsl.verification.checks.auction import examine_auction
from pkdsl.verification.claims import examine
from pkdsl.verification.search import Settler

_SHOWN_MISTAKES = 5
# No result of `solve` has this, whatever its names: where a name is a key, the value is an amount or a number.
_AUCTION_KEY = re.compile(r'(?<!\\)"rounds"\s*:\s*\[')
_HOW_TO_SAVE = "save one with `pkdsl solve FILE --output result.json`"


def verify(
    market: MarketLike,
    result: Result | TenderResult | AuctionResult | str | os.PathLike[str],
    *,
    proof: str | os.PathLike[str] | None = None,
    time_limit: float | None = None,
    progress: ProgressListener | None = None,
    supply: Supply | None = None,
) -> Verification:
    """Check each claim of a result against its market, from the definitions.

    Args:
        market: A Market, .pkd text, a Path, a list of Paths, or bids in a DataFrame or a list of dicts. A str is always
            text, never a file name.
        result: A result of `solve` or `auction`, its JSON text, or a Path.
        proof: The folder of certificates that `solve` wrote. They take the place of every search, and no solver is
            loaded. A claim whose certificate is missing is undecided.
        time_limit: Seconds for the whole call. Claims that are left after that are undecided.
        progress: A function that is called with a `Progress`, in the caller's thread.
        supply: The units on sale, if the market is a table of bids alone: a number for one good, or a mapping of items
            to numbers.

    Raises:
        InputError: The market or the result cannot be read.
        TimeLimitReached: Time ended before the market was read.
        Interrupted: Ctrl-C came. Its `result` has the claims checked so far.
    """
    with Job(time_limit, progress=progress).running():
        stated = as_result(result)
        if isinstance(stated, AuctionResult):
            if proof is not None:
                raise InputError.about("the result of an auction has no certificates", "verify it without the folder")
            return delivered(examine_auction(as_market(market, supply), stated))
        return delivered(examine(as_market(market, supply), stated, searcher=None if proof is None else _reader(proof)))


def _reader(folder: str | os.PathLike[str]) -> Settler:
    from pkdsl.verification.certificate import CertificateReader

    if not pathlib.Path(folder).is_dir():
        hint = "give the folder that `pkdsl solve --proof DIR` wrote"
        raise InputError.about(f"there is no folder {os.fspath(folder)}", hint)
    return CertificateReader(pathlib.Path(folder))


def as_result(
    result: Result | TenderResult | AuctionResult | str | os.PathLike[str],
) -> Result | TenderResult | AuctionResult:
    if isinstance(result, Result | TenderResult | AuctionResult):
        return result
    if isinstance(result, str):
        return _parse(result, "the text", "a string is read as JSON; give a file as a Path")
    if not isinstance(result, os.PathLike):
        raise TypeError(f"a result must be a Result, JSON text or a Path, not {type(result).__name__}")
    name = os.fspath(result)
    return read_result(read_content(name), name)


def read_result(data: bytes, name: str) -> Result | TenderResult | AuctionResult:
    return _parse(decode(data, name).text, name, _HOW_TO_SAVE)


def _parse(text: str, name: str, hint: str) -> Result | TenderResult | AuctionResult:
    text = text.removeprefix("\ufeff")
    result = _validate(text, name, hint)
    # Readers of JSON differ on which of two values counts, so another reader could see a result that was not checked.
    if (path := _repeated_key(json.loads(text, object_pairs_hook=tuple, parse_int=str.encode))) is not None:
        message = f"in {name}, at {printable(write_path(path))}: this key is given more than once"
        raise InputError.about(message, "pkdsl writes each key once; remove the value that is not meant")
    return result


def _repeated_key(value: Value) -> Path | None:
    seen: set[str | int] = set()
    for key, member in value if isinstance(value, tuple) else enumerate(value) if isinstance(value, list) else ():
        if key in seen:
            return (key,)
        seen.add(key)
        if isinstance(member, tuple | list) and (path := _repeated_key(member)) is not None:
            return (key, *path)
    return None


def _is_of_tender(text: str) -> bool:
    # An item or a bidder can have this name too, so finding the word is not enough.
    if '"total_cost"' not in text:
        return False
    try:
        document = json.loads(text, parse_int=str)
    except (ValueError, RecursionError):
        return False
    return isinstance(document, dict) and "total_cost" in document


def _validate(text: str, name: str, hint: str) -> Result | TenderResult | AuctionResult:
    of_auction = _AUCTION_KEY.search(text) is not None
    try:
        if of_auction:
            return AuctionResult.model_validate_json(text)
        return (TenderResult if _is_of_tender(text) else Result).model_validate_json(text)
    except ValidationError as error:
        mistakes = error.errors(include_url=False, include_input=False)
    if not mistakes[0]["loc"]:
        cause = mistakes[0].get("ctx", {}).get("error", "it is not a JSON object")
        raise InputError.about(f"{name} is not a result in JSON: {cause}", hint)
    if any(mistake["loc"] == ("schema",) for mistake in mistakes):
        raise InputError.about(f"{name} has a `schema` that this version cannot read", "a newer pkdsl may read it")
    missing = [str(m["loc"][0]) for m in mistakes if m["type"] == "missing" and len(m["loc"]) == 1]
    if missing:
        command = "auction" if of_auction else "solve"
        raise InputError.about(f"{name} is not a result of `{command}`: it lacks {', '.join(missing)}", _HOW_TO_SAVE)
    diagnostics = []
    for mistake in mistakes[:_SHOWN_MISTAKES]:
        place = write_path(mistake["loc"])
        cause = mistake["msg"].removeprefix("Value error, ")
        diagnostics.append(Diagnostic("error", f"in {name}, at {place}: {cause[0].lower()}{cause[1:]}"))
    raise InputError(diagnostics)
