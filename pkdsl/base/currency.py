"""The signs and codes of currencies. The grammar and the editors' files under grammar/ repeat the pattern."""

import re

_CODES = "USD EUR GBP CHF JPY CNY CAD AUD NZD SEK NOK DKK PLN CZK HUF INR BRL MXN ZAR KRW SGD HKD TRY RUB ILS AED"
SYMBOL = r"[$¢-¥฿\u20a0-\u20c0]"
CURRENCY = rf"(?:{SYMBOL}|(?i:(?:US|CA|AU|NZ|HK|[ACRS])\$|{_CODES.replace(' ', '|')}|S?Fr\.?|kr\.?|zł|Kč|Ft|元|円))"

_SIGNS = {
    "USD": "$ US$", "EUR": "€", "GBP": "£", "JPY": "¥ 円", "CHF": "FR SFR", "INR": "₹", "CAD": "CA$ C$",
    "AUD": "AU$ A$", "NZD": "NZ$", "HKD": "HK$", "SGD": "S$", "BRL": "R$", "PLN": "ZŁ", "CZK": "KČ", "HUF": "FT",
    "CNY": "元", "KRW": "₩", "ILS": "₪", "RUB": "₽", "TRY": "₺",
}  # fmt: skip
_SHARED = {"$": "USD CAD AUD NZD SGD HKD MXN ARS CLP COP", "¥": "JPY CNY", "kr": "KR SEK NOK DKK ISK"}
_MULTIPLES = "[kmb]|mm|mn|bn|mio|mrd|tsd|rp|ct|pence|(?:thousand|million|billion|cent|lakh|crore)s?"
_SCALE = rf"000|(?<![a-z])(?:{_MULTIPLES})(?![a-z²2])"
_CODE_OF = {sign: code for code, signs in _SIGNS.items() for sign in signs.split()}


def currency_code(sign: str) -> str | None:
    """One spelling for each currency, or None if the text is not one."""
    if not re.fullmatch(CURRENCY, sign):
        return None
    sign = sign.upper().rstrip(".")
    return _CODE_OF.get(sign, sign)


def shared_sign(code: str) -> str:
    """The sign that may have stood for this currency and others, or else the code."""
    return next((sign for sign, codes in _SHARED.items() if code in codes.split()), code)


def currency_label(code: str) -> str:
    """What is safe to print. A bare `$` reads as USD, but may have meant another dollar."""
    return shared_sign(code) if code in ("USD", "JPY", "KR") else code


def is_scaled(heading: str) -> bool:
    """Whether amounts under this heading are not in whole units of their currency, as under `Bid (EUR million)`."""
    return re.search(_SCALE, heading[:300], re.IGNORECASE) is not None
