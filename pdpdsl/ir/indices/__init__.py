"""Sets of labels, and the combinations of them that exist."""

from pdpdsl.ir.indices.frame import Frame, Index, check_size
from pdpdsl.ir.indices.sets import Set

__all__ = ["Frame", "Index", "Set", "check_size"]
