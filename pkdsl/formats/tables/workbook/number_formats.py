"""What a cell's number format says about its number: that it is a date, a padded code or an amount in a currency."""

import re
from typing import NamedTuple

from pkdsl.base.currency import currency_code

# Quoted text, an escaped character, padding, a bracket, a word that holds no date codes, or one character.
_TOKEN = re.compile(r'"[^"]*"?|[\\_*].|\[[^\]]*\]|(?i:general|standard|e[+-])|[A-Z]{3}(?![A-Z])|.', re.DOTALL)
_DATE_CODE = re.compile(r"[dmyhsge]|([dmy])\1\1|\[(?:h+|m+|s+|\$-(?:f[48]00|x-sys\w+))\]", re.IGNORECASE)
_WORD = re.compile(r"[^\W\d_]*\$(?:US|CA|AU|NZ)?|[^\W\d_]+|\S")
_OTHER_SIGNS = re.compile(r"[A-Z]{3}|R|Rs|RM|Rp|lei|лв|руб|грн|TL|kn|KSh|원|[^\W\d_]+\$")

# The built-in formats for dates and times, with the East Asian and Thai ones, and for the reader's own currency.
_DATE_IDS = frozenset([*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59), *range(71, 82)])
_CURRENCY_IDS = frozenset([5, 6, 7, 8, 42, 44])

# The currencies that share a sign, each with the Windows ids and the regions of its locales.
SHARED_SIGNS = {
    "$": {
        "USD": "409 540A 500A 300A 440A 45C 475 US PR EC SV",
        "CAD": "1009 C0C 45D 85D 47C CA",
        "AUD": "C09 AU",
        "NZD": "1409 481 NZ",
        "SGD": "1004 4809 SG",
        "HKD": "C04 3C09 HK",
        "MXN": "80A MX",
        "ARS": "2C0A AR",
        "CLP": "340A CL",
        "COP": "240A CO",
    },
    "¥": {"JPY": "411 JP", "CNY": "804 CN"},
    "KR": {"SEK": "41D SE", "NOK": "414 814 NO", "DKK": "406 438 DK", "ISK": "40F IS"},
}
# Signs that are a currency only in a number format.
_CODES = {"CAN$": "CAD", "$CA": "CAD", "$AU": "AUD", "$US": "USD", "$NZ": "NZD", "R": "ZAR"}


class NumberFormat(NamedTuple):
    is_date: bool = False
    # A code, or a key of SHARED_SIGNS if the format does not say whose sign it is.
    currency: str | None = None
    # The format `000` shows 7 as 007, which may be a name.
    digits: int = 0


def number_format(number: int, code: str | None) -> NumberFormat:
    """The format with this id. It has a code unless it is built in."""
    if code is None:
        return NumberFormat(number in _DATE_IDS, "$" if number in _CURRENCY_IDS else None)
    tokens = _TOKEN.findall(code)
    literal, currency = "", None
    for token in tokens:
        if token.startswith("[$"):
            sign, _, locale = token[2:-1].partition("-")
            currency = currency or (_currency(sign.strip(), locale) if sign.strip() else None)
        elif token[0] in '"\\':
            literal += token[1:].removesuffix('"')
        else:
            literal += " " if token[0] in "_*[" else token
    signs = (
        word
        for word in _WORD.findall(literal)
        if currency_code(word.replace("￥", "¥")) or _OTHER_SIGNS.fullmatch(word)
    )
    currency = currency or next(map(_currency, signs), None)
    # A letter after digit placeholders is a unit that its writer did not quote.
    dated = any(map(_DATE_CODE.fullmatch, tokens)) and "#" not in tokens and tokens[0] != "0"
    return NumberFormat(True) if dated else NumberFormat(False, currency, len(code) if set(code) == {"0"} else 0)


def _currency(sign: str, locale: str = "") -> str:
    sign = sign.upper().rstrip(".").replace("￥", "¥")
    if sign not in SHARED_SIGNS:
        return _CODES.get(sign) or currency_code(sign) or sign
    if not locale:
        return sign
    # The higher digits of a Windows id choose a calendar and numerals.
    key = locale.upper().partition(",")[0].rpartition("-")[2][-4:].lstrip("0")
    return next((code for code, keys in SHARED_SIGNS[sign].items() if key in keys.split()), f"{sign} of locale {key}")
