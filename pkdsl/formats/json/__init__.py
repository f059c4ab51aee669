"""Markets in JSON. Every start-up asks whether a file is one, so the readers load on use."""

import re

# Comments and a Markdown fence are passed over, so that they are reported as faults of JSON.
_OPENING = re.compile(r"""(?:\s++|(?://|#|```).*+|/\*(?s:.*?)\*/)*+(?:\{\s*+(?:["'“}/]|\w++\s*+:|\Z)|\[\s*+[\[\]{])""")


def is_json_market(text: str) -> bool:
    """Whether the text opens as JSON. Any JSON counts, so that the reader can say what else it is."""
    return _OPENING.match(text) is not None
