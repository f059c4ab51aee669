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
_CODE_OF = {sign: code for code, signs in _SIGNS.items() for sign in signs.split()}


def currency_code(sign: str) -> str | None:
    """One spelling for each currency, or None if the text is not one."""
    if not re.fullmatch(CURRENCY, sign):
        return None
    sign = sign.upper().rstrip(".")
    return _CODE_OF.get(sign, sign)
