"""Drawing an instance of the four-echelon chain, and saving it as a spec with its tables."""

import errno
import math
import os
import re
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from pdpdsl.base.diagnostics import listed
from pdpdsl.base.files import write_together
from pdpdsl.base.shipped import shipped_folder
from pdpdsl.studies.generate.feasibility import servable_share
from pdpdsl.studies.generate.sizes import LABEL_PREFIXES, PROBLEMS, Sizes
from pdpdsl.studies.generate.tables import KEYS, MARKET, Tables, draw_tables, row_count

SPEC = "model.pdp"
MOST_ROWS = 1_500_000  # which keeps the widest table within the size of file that can be read
MARGIN = 0.999  # for the rounding of the demand


@dataclass(frozen=True)
class Instance:
    """A generated chain: its spec and its tables."""

    spec: str
    tables: Tables
    demand_scale: float
    """Below 1 where the chain could not surely serve the demand as it was drawn."""

    def save(self, folder: Path, overwrite: bool = False) -> Path:
        """Write the files and return the spec's path. Without `overwrite`, write nothing if one exists."""
        paths = {name: folder / f"{name}.csv" for name in self.tables}
        taken = [str(path) for path in (folder / SPEC, *paths.values()) if os.path.lexists(path)]
        if taken and not overwrite:
            raise ValueError(
                f"this would replace {listed(taken, most=3)}; choose another folder, or add --force"
            )
        if folder.is_file():
            raise NotADirectoryError(errno.ENOTDIR, "it is a file")
        tables = ((paths[name], table.to_csv(lineterminator="\n")) for name, table in self.tables.items())
        write_together((path, text.encode()) for path, text in chain(tables, [(folder / SPEC, self.spec)]))
        return folder / SPEC


def draw_instance(sizes: Sizes, seed: int) -> Instance:
    largest = max(KEYS, key=lambda name: row_count(name, sizes))
    if (rows := row_count(largest, sizes)) > MOST_ROWS:
        raise ValueError(f"these sizes give `{largest}.csv` {rows:,} rows, and the limit is {MOST_ROWS:,}")
    tables = draw_tables(sizes, seed)
    scale = min(1.0, MARGIN * servable_share(tables, sizes))
    # However many share the demand, each keeps five digits or more.
    decimals = max(2, math.ceil(math.log10(sizes.retailers / scale)) + 1)
    tables["demand"][list(MARKET)] = (scale * tables["demand"][list(MARKET)]).round(decimals)
    return Instance(_spec_text(sizes, seed), tables, scale)


def _spec_text(sizes: Sizes, seed: int) -> str:
    """The shipped model, with another title and other sets."""
    text = (shipped_folder("models") / "four-echelon" / SPEC).read_text(encoding="utf-8")
    problem = "".join(f", problem {number}" for number, known in PROBLEMS.items() if known == sizes)
    text = re.sub(r"(?m)^model .*", f'model "Four-echelon chain{problem}, seed {seed}"', text)
    for name, prefix in LABEL_PREFIXES.items():
        count = sizes.of(name)
        members = f"{prefix}1..{prefix}{count}" if count > 1 else f"[{prefix}1]"
        declaration = "periods" if name == "period" else f"(?:items|echelon|set) {name}"
        text = re.sub(f"(?m)^({declaration}) = .*", rf"\1 = {members}", text)
    return text
