"""How a name is written so that the language reads it back."""

import json
import re

_PLAIN = re.compile(r"\w+")


def quote_name(name: str) -> str:
    """The name itself if it is a word, else in double quotes, with anything unprintable escaped."""
    return name if _PLAIN.fullmatch(name) else json.dumps(name)
