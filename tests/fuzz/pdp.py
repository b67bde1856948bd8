"""Fuzz the .pdp parser for ten minutes: python tests/fuzz/pdp.py"""

from spec_text import fuzz

SAMPLES = [
    'param a[s, t] = [[1, 2.5, 1e3], [x, "y z", .5,]]\nparam b[s] = {a: 1, "b c": 2, else: 0}\n',
    "supply buy: goods at shop {\n  cost = 1,250\n  limit = (3\n}\nparam x = “a” × 2 # note\n",
]
SCRAPS = [
    " in ",
    " if ",
    " for ",
    " not ",
    " with ",
    " as ",
    " at ",
    "..",
    "<=",
    "==",
    "else",
    *"“”−–\u00a0\u200b",
]

if __name__ == "__main__":
    fuzz("pdp", SAMPLES, SCRAPS)
