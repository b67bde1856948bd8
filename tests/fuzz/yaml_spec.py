"""Fuzz the YAML reader for ten minutes: python tests/fuzz/yaml_spec.py"""

from spec_text import fuzz

SAMPLES = [
    "supply:\n  a: &a {items: i, at: s, cost: 1}\n  b:\n    <<: [*a]\n    cost[x]: fuzzy(1, 2, 3)\n",
    "set: {s: [a b, 1..3]}\nscenario:\n  one: &one\n    s: [a b, c-d]\n  two: {<<: *one, p: [1, 2]}\n",
    '%YAML 1.1\n---\nlet:\n  ? a\n  : >\n    x # note\n    + y\n  b: !!str "\\u00e9"\n...\n',
]
SCRAPS = [
    "&a ",
    "*a",
    "<<: ",
    "\n  ",
    "\n- ",
    ": ",
    "? ",
    ">\n",
    "|\n",
    "---\n",
    "!!",
    "\\U",
    " #",
    *"“”\u0085\ufeff",
]

if __name__ == "__main__":
    fuzz("yaml", SAMPLES, SCRAPS)
