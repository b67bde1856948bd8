"""A model's numbers of variables, constraints and coefficients, as `pdpdsl compile` prints them."""

from typing import Any

from pdpdsl.base.diagnostics import counted, listed
from pdpdsl.base.diagnostics.wording import printable
from pdpdsl.compiler.pipeline import Compiled


def size_of(compiled: Compiled) -> dict[str, Any]:
    assembly, objective = compiled.assembly, compiled.shown_objective
    return {
        "title": compiled.title,
        "variables": compiled.program.column_count,
        "integers": int(assembly.integer.sum()),
        "routes": len(assembly.routes),
        "constraints": assembly.sparse.row_count,
        "nonzeros": len(assembly.sparse.values) + int((compiled.switches.sizes > 0).sum()),
        "objective": {
            "name": objective.name,
            "sense": "maximize" if objective.maximize else "minimize",
            "offset": objective.offset,
        },
        "goals": [goal.name for goal in compiled.objectives] if len(compiled.objectives) > 1 else [],
    }


def describe_size(size: dict[str, Any]) -> str:
    variables = counted(size["variables"], "variable")
    variables += f" ({size['integers']:,} whole, {counted(size['routes'], 'route')})"
    rows = f"{counted(size['constraints'], 'constraint')}, {counted(size['nonzeros'], 'coefficient')}"
    sense, name = size["objective"]["sense"], size["objective"]["name"]
    lines = [f"{size['title']}: {variables}, {rows}; {sense} {name}", *compromise_note(size["goals"], name)]
    return "\n".join(map(printable, lines))


def compromise_note(goals: list[str], shown: str) -> list[str]:
    note = f"`solve` seeks a compromise between {listed(goals)}; this model optimises `{shown}` alone"
    return [note] if len(goals) > 1 else []
