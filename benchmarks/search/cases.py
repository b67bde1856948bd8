"""The specs that the drivers are measured on."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from benchmarks.everyday.families import FAMILIES, write
from benchmarks.families import instances
from pdpdsl.studies.generate.instance import draw_instance
from pdpdsl.studies.generate.sizes import PROBLEMS


@dataclass(frozen=True)
class Case:
    name: str
    spec: Path
    known: float | None  # the best value that others have found


def cases(names: list[str], folder: Path, benchmarks: Path | None, chains: Path | None) -> Iterator[Case]:
    """Writes the specs under `folder`.

    `problem6` is that folder of `chains`, `problem6:2` is `pdpdsl generate --problem 6 --seed 2`, `trucks`
    is that everyday family's first draw, and any other name is a public family or instance.
    """
    for name in names:
        if drawn := re.fullmatch(r"problem([1-6]):(\d+)", name):
            instance = draw_instance(PROBLEMS[int(drawn[1])], int(drawn[2]))
            yield Case(name, instance.save(folder / name.replace(":", "-"), overwrite=True), None)
        elif name in FAMILIES:
            yield Case(name, write(FAMILIES[name], folder / name), None)
        elif re.fullmatch(r"problem[1-6]", name) and chains:
            values = pd.read_csv(chains / "values.csv").set_index(["problem", "quantity"])
            yield Case(name, chains / name / "model.pdp", values.best_plan[int(name[-1]), "expected"])
        elif benchmarks and (
            found := [one for one in instances(benchmarks) if name in (one.family, one.name)]
        ):
            yield from (Case(one.name, one.write(folder / one.name), one.value) for one in found)
        else:
            raise ValueError(f"{name} is unknown, or the folder that holds it was not given")
