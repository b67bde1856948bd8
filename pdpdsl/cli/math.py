"""`pdpdsl math`"""

from enum import StrEnum
from typing import Annotated

import typer

from pdpdsl.cli import flags
from pdpdsl.cli.failures import reporting, show
from pdpdsl.cli.help import choices


class MathFormat(StrEnum):
    TEXT = "text"
    MARKDOWN = "markdown"
    LATEX = "latex"


def math(
    spec: flags.SpecPath,
    form: Annotated[
        MathFormat, typer.Option("--format", metavar=choices(MathFormat), help="How to write the formulas.")
    ] = MathFormat.TEXT,
    scenario: flags.Scenario = None,
    set_lines: flags.SetLines = None,
    alpha: flags.Alpha = None,
    beta: flags.Beta = None,
    objective: flags.Objective = None,
) -> None:
    """Print a spec's variables, constraints and objective as formulas."""
    from pdpdsl.api.options import changed
    from pdpdsl.compiler.pipeline import compile_source
    from pdpdsl.compiler.source import Changes, read_source
    from pdpdsl.output.math.as_latex import as_latex
    from pdpdsl.output.math.as_markdown import as_markdown
    from pdpdsl.output.math.as_text import as_text
    from pdpdsl.output.math.outline import outline

    with reporting():
        changes = changed(Changes(), scenario, set_lines or (), alpha=alpha, beta=beta, objective=objective)
        compiled = compile_source(read_source(spec), changes)
    show(compiled.warnings)
    write = {MathFormat.TEXT: as_text, MathFormat.MARKDOWN: as_markdown, MathFormat.LATEX: as_latex}[form]
    print(write(outline(compiled)), end="")
