"""Turns the marks that tests/test_docs.py reads on a code fence into ones that MkDocs accepts."""

import re

FENCE = re.compile(r"^```(\w+)(.*)$", re.MULTILINE)
# Pygments knows neither. A spec has the comments, strings, numbers and calls of R.
LEXERS = {"pdp": "r", "csv": "text"}


def plain_fence(fence):
    language, marks = fence.groups()
    file = re.search(r"\bfile=(\S+)", marks)
    title = f' title="{file[1]}"' if file else ""
    return f"```{LEXERS.get(language, language)}{title}"


def on_page_markdown(markdown, **_):
    return FENCE.sub(plain_fence, markdown)
