"""From the syntax tree back to text, in either spelling."""

from pdpdsl.frontend.syntax.printing.formatter import formatted
from pdpdsl.frontend.syntax.printing.formulas import expression_text

__all__ = ["expression_text", "formatted"]
