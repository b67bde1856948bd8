"""Names for the columns and rows, which a person can trace to the spec and any solver can read."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence

import polars as pl
from anyascii import anyascii

from pdpdsl.ir.indices import Frame, Set
from pdpdsl.passes.assembly import Assembly, PlacedRule

LONGEST_NAME = 255  # in an LP file
LONGEST_STEM = 60
ROOM_FOR_POSITION = 10  # and a comma
UNSAFE = re.compile(r"[^A-Za-z0-9_.]+")
# An LP reader takes the start of `2nd`, `e1` or `inflow` for a number.
LIKE_A_NUMBER = re.compile(r"[0-9.]|e[0-9]|inf|nan", re.IGNORECASE)


def row_groups(assembly: Assembly) -> Iterator[tuple[str, PlacedRule, Frame]]:
    """Each rule that has rows, with their combinations and a name of its own: `a <= x <= b` is two rules."""
    seen: Counter[str] = Counter()
    for placed in assembly.placed:
        if len(placed.kept):
            name, frame = placed.rule.name, placed.rule.frame
            seen[name] += 1
            yield (
                name if seen[name] == 1 else f"{name}.{seen[name]}",
                placed,
                frame if len(placed.kept) == frame.size else frame.take(placed.kept),
            )


def plain_names(groups: Sequence[tuple[str, Frame]]) -> pl.Series:
    """`name(label,label)` for each row of each frame. The brackets also keep `end()` from being a keyword."""
    stems = _distinct([name for name, _ in groups], [_stem(name) for name, _ in groups])
    parts = (_entries(stem, frame) for stem, (_, frame) in zip(stems, groups, strict=True))
    return pl.concat([pl.Series(dtype=pl.String), *parts], rechunk=True)


def _stem(name: str) -> str:
    stem = _plain(name)[:LONGEST_STEM]
    return "_" + stem if LIKE_A_NUMBER.match(stem) else stem


def _entries(stem: str, frame: Frame) -> pl.Series:
    if not frame.indices:
        return pl.Series([f"{stem}()"] * frame.size, dtype=pl.String)
    room = max((LONGEST_NAME - len(stem) - 1) // len(frame.indices) - ROOM_FOR_POSITION, 0)
    labels = (
        pl.Series(_labels(index.set, room), dtype=pl.String).gather(column)
        for index, column in zip(frame.indices, frame.columns, strict=True)
    )
    return pl.select(pl.format("{}({})", pl.lit(stem), pl.concat_str(labels, separator=","))).to_series()


def _labels(members: Set, longest: int) -> list[str]:
    """A subset spells its members as the whole set does."""
    whole = members.root
    spelt = _distinct(whole.labels, [_plain(label)[:longest] for label in whole.labels])
    return [spelt[whole.positions[label]] for label in members.labels]


def _plain(text: str) -> str:
    return UNSAFE.sub("_", anyascii(text))


def _distinct(originals: Sequence[str], cleaned: Sequence[str]) -> list[str]:
    """What was changed into another's spelling, or past recognition, gets its position: `a_b#2`."""
    counts = Counter(cleaned)
    return [
        new if new == old or (counts[new] == 1 and new.strip("_")) else f"{new}#{position}"
        for position, (old, new) in enumerate(zip(originals, cleaned, strict=True), 1)
    ]
