"""The examples' answers, which were computed with models written directly in highspy."""

import shutil

import pytest

import pdpdsl

CAUTIOUS, EXACT = "uncertainty.stance=cautious", "uncertainty.mixtures=exact"
FOUR_ECHELON = "../../models/four-echelon/model.pdp"
BIKES = [
    ({}, 179278.528),
    ({"objective": "likely"}, 181221.774),
    ({"objective": "worst"}, 146243.358),
    ({"alpha": 0, "beta": 0.99}, 154968.762),
    ({"alpha": 1, "beta": 0.5}, 238755.895),
]


@pytest.mark.parametrize(
    ("spec", "options", "value"),
    [
        *((f"bikes/model.{ending}", *row) for ending in ("pdp", "yaml") for row in BIKES),
        ("fixed-charge/network.pdp", {}, 1041),
        ("fixed-charge/algebra.pdp", {}, 1041),
        ("workshop/model.pdp", {}, 10496.09),
        ("workshop/model.pdp", {"overrides": ["orders.final_backlog=inf"]}, 10411.4),
        ("depots/model.pdp", {}, 4310),
        ("depots/model.pdp", {"scenario": "boom"}, 5612),
        ("depots/model.pdp", {"scenario": "cheap_rent"}, 3435),
        (FOUR_ECHELON, {}, 24261964.78),
        (FOUR_ECHELON, {"objective": "likely"}, 25440430.51),
        (FOUR_ECHELON, {"objective": "worst"}, 16202997.85),
        (FOUR_ECHELON, {"alpha": 0.9, "beta": 0.8}, 24472429.98),
        (FOUR_ECHELON, {"overrides": [CAUTIOUS]}, 18152789.26),
        (FOUR_ECHELON, {"overrides": [EXACT]}, 17509918.73),
        (FOUR_ECHELON, {"overrides": [CAUTIOUS, EXACT]}, 13171395.29),
        ("../../models/network-redesign/model.pdp", {}, 229414.54175),  # the best of all 64 choices
        ("../../models/outage/model.pdp", {}, 91714.30061),  # the best of all 32 choices
        ("faults/other-row-order/model.pdp", {}, 501),
        ("faults/too-late/model.pdp", {}, 2040),
        ("faults/site-without-capacity/model.pdp", {}, 150000700),
        ("faults/constant-on-the-left/model.pdp", {}, 40),
        ("faults/comma-in-yaml/model.yaml", {}, 95),
    ],
)
def test_known_optimum(examples, spec, options, value):
    result = pdpdsl.load(examples / spec).solve(driver="exact", gap=0, workers=1, **options)
    assert result.status == "optimal"
    assert result.objective.value == pytest.approx(value, rel=1e-8)


@pytest.mark.parametrize(
    ("folder", "places", "words"),
    [
        ("unreached-demand", [("model.pdp", 6)], ["`s2`", "no lane reaches"]),
        ("empty-cell", [("lanes.csv", 3)], ["`cost`"]),
        ("repeated-row", [("lanes.csv", 4)], ["line 2"]),
        ("misspelt-column", [("model.pdp", 6)], ["orders.csv", "`quantity`", "`quantty`"]),
        ("three-slips", [("model.pdp", 4), ("model.pdp", 5), ("model.pdp", 6)], ["`limit`?", "`shop`?"]),
        ("wrong-indent", [("model.yaml", 7)], ["`cost` belongs one level deeper"]),
    ],
)
def test_fault(examples, folder, places, words):
    (spec,) = (examples / "faults" / folder).glob("model.*")
    with pytest.raises(pdpdsl.SpecError) as raised:
        pdpdsl.load(spec)
    assert [(found.file, found.line) for found in raised.value.diagnostics] == [
        (str(spec.parent / name), line) for name, line in places
    ]
    assert all(word in str(raised.value) for word in words)


# The shipped models as the first release had them, with no `language` line, and that release's answers.
@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("bikes", 179278.528177),
        ("blending", 27.295081967),
        ("delivery-time", 0.686233981),
        ("depots", 4310),
        ("fill-rate", 0.578947368),
        ("four-echelon", 24261964.783),
        ("lot-sizing", 1160),
        ("service-level", 225.631031311),
        ("transport", 1750),
        ("workshop", 10496.09),
    ],
)
def test_language_1_keeps_its_answers(examples, models, tmp_path, name, value):
    folder = shutil.copytree(models / name, tmp_path / name)
    spec = pdpdsl.load(shutil.copy(examples.parent / "language-1" / f"{name}.pdp", folder))
    assert spec.solve(driver="exact", gap=0, workers=1).objective.value == pytest.approx(value, rel=1e-7)


def test_every_shipped_model_is_clean(models):
    found = {spec.parent.name: pdpdsl.check(spec) for spec in models.glob("*/model.pdp")}
    assert "bikes" in found
    assert found == dict.fromkeys(found, ())
