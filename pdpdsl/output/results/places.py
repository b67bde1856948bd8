"""The keys of a result that let a map be drawn without the spec."""

from dataclasses import asdict
from math import isnan
from typing import Any

from pdpdsl.frontend.semantics.geography import Geography


def geography_sections(geography: Geography) -> dict[str, Any]:
    """There are none if no site has a place."""
    if not geography.places:
        return {}
    places = [
        {"echelon": echelon.name, "site": label, **dict(zip(geography.axes, point, strict=True))}
        for echelon, points in geography.places.items()
        for label, point in zip(echelon.labels, points.tolist(), strict=True)
        if not isnan(point[0])
    ]
    return {"places": places, "candidates": {name: asdict(one) for name, one in geography.candidates.items()}}
