"""The cost table in the terminal, where the table of blocks does not add up to the objective."""

from collections.abc import Iterator

from pdpdsl.output.results.document import Document
from pdpdsl.output.results.money.tables import lines_by_objective
from pdpdsl.output.results.text import WIDTH, aligned, amount

MOST_LINES = 10
LONGEST_TERM = WIDTH - 24
OF_BLOCKS = {"revenue": "revenue", "cost": "cost of blocks"}


def objective_lines(document: Document) -> Iterator[str]:
    rows = []
    for objective, lines in lines_by_objective(document).items():
        own = [(line["name"], line["value"]) for line in lines if line["kind"] not in OF_BLOCKS]
        if not own or len(lines) == 1:
            continue
        if len(own) > MOST_LINES:
            rest = own[MOST_LINES - 1 :]
            own[MOST_LINES - 1 :] = [(f"{len(rest):,} more terms", sum(value for _, value in rest))]
        of_blocks = [
            (name, sum(values))
            for kind, name in OF_BLOCKS.items()
            if (values := [line["value"] for line in lines if line["kind"] == kind])
        ]
        rows.append((objective, amount(sum(line["value"] for line in lines))))
        rows += [(f"  {_shortened(name)}", amount(value)) for name, value in (*of_blocks, *own)]
    if rows:
        yield from aligned([("objective, by its terms", "value"), *rows], (1,))


def _shortened(text: str) -> str:
    return text if len(text) <= LONGEST_TERM else f"{text[: LONGEST_TERM - 1]}…"
