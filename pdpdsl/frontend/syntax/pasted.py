"""Turning the typographic quotes, dashes and spaces of pasted text into plain ones.

Each character is replaced by exactly one, so that positions in the text stay true.
"""

import re

from pdpdsl.frontend.syntax.lexicon import COMMENT, STRING

_SPACES = re.compile("[\u0085\u00a0\u2028\u2029\u2000-\u200a\u202f\u205f\u3000]")
_QUOTED = r'[“”„«»][^“”„«»"\n]*+[“”«»"]'
_INVISIBLE = "\u200b\u200e\u200f\u2060\ufeff"
_SIGNS = {"−": "-", "–": "-", "×": "*", **dict.fromkeys(_INVISIBLE, " ")}
# A dash between two words, as in 3–5, is more likely a range than a subtraction: it stays, and is refused.
_IN_FORMULAS = re.compile(rf"{STRING}|{COMMENT}|(?P<quoted>{_QUOTED})|[−×{_INVISIBLE}]|(?<!\w)–|–(?!\w)")
# In YAML only the marks around a whole item, key or value: those in `Hotel “Adler”` are part of the label.
_IN_YAML = re.compile(
    rf"{STRING}|(?<!\w)'[^'\n]*+'|(?:^|[\[{{,]|[:-] ) *+(?P<quoted>{_QUOTED})(?= *+(?:[]}},:#]|$))",
    re.MULTILINE,
)


def plain_formulas(text: str) -> str:
    return text if text.isascii() else _IN_FORMULAS.sub(_plain, _SPACES.sub(" ", text))


def plain_yaml(text: str) -> str:
    # YAML allows a tab between words, but PyYAML does not. One that indents stays, and is refused.
    text = re.sub(r"(?m)\S.*|^[ \t]++(?=#|$)", lambda found: found[0].replace("\t", " "), text)
    return text if text.isascii() else _IN_YAML.sub(_plain, _SPACES.sub(" ", text))


def _plain(found: re.Match[str]) -> str:
    if quoted := found["quoted"]:
        return f'{found[0].removesuffix(quoted)}"{quoted[1:-1]}"'
    return _SIGNS.get(found[0], found[0])
