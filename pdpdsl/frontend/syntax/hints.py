"""Hints for syntax that people bring from other languages."""

QUOTE_THE_LABEL = 'put a label with spaces or signs in quotation marks: "New York"'
COMMA_OR_QUOTES = f"is a comma missing? If not, {QUOTE_THE_LABEL}"
PLAIN_NUMBERS = "write numbers like 1250.5"
CONDITION_IN_BRACKETS = "a condition goes in the brackets: `commit x[t in period if position(t) <= 2]`"
SEPARATE_ATTRIBUTES = "part attributes with `;` or a line end"
NEEDS_COLON = "YAML needs a `:` and a space after the name"
CHARACTER_HINTS = {
    **dict.fromkeys('"“”„«»', "the quotation mark is not closed on this line"),
    **dict.fromkeys("'‘’`", 'put text in plain double quotation marks: "…"'),
    **dict.fromkeys("–—‐‑", "subtract with the plain minus sign, `-`, and write a range as `1..12`"),
    **dict.fromkeys("$€£¥", "leave out the currency sign"),
    "%": "write a share as a fraction: 5% is 0.05",
    "&": "conditions are joined with `and`; a label with signs goes in quotation marks",
    "|": "conditions are joined with `or`",
    "!": "write `not`, or `!=`",
    "\\": "to go on with a formula on the next line, end this one with an operator",
    "…": "a range is written with two full stops: `1..12`",
    "≤": "write `<=`",
    "≥": "write `>=`",
    "≠": "write `!=`",
    "·": "write `*`",
    "÷": "write `/`",
    "∞": "write `inf`",
}

# A pattern for the line, with \0 where the parser stopped; a terminal that the parser would have taken
# there, if that matters; and the hint. The first that fits is given.
HABITS = (
    (r"\0(//|/\*|--)|/\0/", None, "a comment begins with `#`"),
    # In the brackets on the left, where only labels and sets stand
    (r"\[[^]]*\w +\0\w[^]=]*\]", "_AS", COMMA_OR_QUOTES),
    (r"\[[^]]*\w *\0(?!\.\.)[-+*/.:(\w][^]=]*\]", "_AS", QUOTE_THE_LABEL),
    (r"\d[ .]\0\d{3}\b|\d\0[,.]\d|\d,\d{3}\0", None, PLAIN_NUMBERS),
    (r"\0\.\.|\.\0\.", None, "a range is written `1..12` or `s1..s40`"),
    (r"\0\.inf\b", None, "write `inf`"),
    # Where a statement should begin
    (r"\0([-+*/]|and\b|or\b)", "_PARAM", "to go on with a formula, end the line before with the operator"),
    (r"\0[])}]", "_PARAM", "no bracket is open here"),
    (r"\0(subject +to\b|s\.t\.)", "_PARAM", "write `constraint name: …`"),
    (
        r"\0(?!period\b|future\b)\w+(\[.*\])? *=",
        "_PARAM",
        "an attribute belongs inside its block's `{ }`, and a value of your own begins with `param`",
    ),
    # The wrong sign
    (
        r"^(periods|futures)\0:",
        None,
        "a value is given with `=`; if this file is YAML, end its name with .yaml",
    ),
    (r"^\w+\0:", "WORD", "if this file is YAML, end its name with .yaml"),
    (r"\0=", "COLON", "write `:` here"),
    (r"\0=|<\0>", "TIMES", "the comparisons are `==`, `!=`, `<=` and `>=`"),
    (r"\0(:|==)", "_ASSIGN", "a value is given with `=`"),
    (r"\bin\b.*\0(where|when|with)\b", "_IF", "a condition follows `if`, as in `i in plant if cost[i] > 0`"),
    (r"\*\0\*", None, "a power is written `^`"),
    (r"\0, *\w+(\[.*\])? *=", "_END", SEPARATE_ATTRIBUTES),
    (r"\{[^:]*\0[,}]", "COLON", "a list goes in `[ ]`; `{ }` gives each label a value"),
    (r"\0-", "COLON", f"a name is made of letters, digits and `_`; {QUOTE_THE_LABEL}"),
    # Something left out
    (r"^\s*(m(in|ax)imize|constraint) ", "COLON", "give it a name and a colon, as in `minimize cost: …`"),
    (r"^\s*commit\b[^[]*\0,", None, "give each variable a `commit` of its own"),
    (r"^\s*commit\b.*\0(if|where|for)\b", "_END", CONDITION_IN_BRACKETS),
    (r"^\s*measure\b", None, "give each measure a line of its own, such as `measure co2`"),
    (r"^\s*(model|include) ", None, "put it in quotation marks"),
    (r"^\s*var .*\0(real|integer|binary|route|[<>]=)", "COLON", "a `:` goes before the type and the bounds"),
    (r"\0for\b", None, "a sum is written `sum(x[i] for i in plant)`"),
    (r"\S *\0\w+(\[.*\])? *=(?!=)", "_END", SEPARATE_ATTRIBUTES),
    (r"\0,", "_END", "a list goes in `[ ]`"),
    (r"\0,", "$END", "a list goes in `[ ]`"),
    (r"\[[^]]*[^\W\d] +\0[^\W\d]", "TIMES", COMMA_OR_QUOTES),
    (r"\[[^]]*([^\W\d]\w* +\0\w|\d +\0[^\W\d]\w* *[],])", "TIMES", COMMA_OR_QUOTES),
    (r"[{,] *\w+ *\0[\w/.][^:=,{}]*:", "COLON", QUOTE_THE_LABEL),
    (r'\0[\w"]', "COMMA", "is a comma missing?"),
    (r'\0[\w"(]', "TIMES", "multiply with `*`, and leave units to a comment"),
)
