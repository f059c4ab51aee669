"""A MkDocs hook. The pages are in GitHub's Markdown, which differs from MkDocs's in two ways."""

import re


def on_page_markdown(markdown, **_):
    # MkDocs takes only a language after a fence, and needs no escape for a bar in a table's code.
    markdown = re.sub(r"(?m)^(```\w+) .*$", r"\1", markdown)
    return re.sub(r"`[^`\n]+`", lambda code: code[0].replace(r"\|", "|"), markdown)
