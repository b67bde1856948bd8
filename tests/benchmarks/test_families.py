import pytest

from benchmarks.families import find, instances
from benchmarks.families.catalogue import TABULAR

QUICK = [
    *(name for family in TABULAR.values() for name in family),
    *["bk4x3", "gr4x6", "bal8x12", "cap41", "cap51", "cap92", "cap123", "cap133", "ph1in45st1de6mh1ms0"],
]


@pytest.mark.parametrize("name", QUICK)
def test_reaches_the_published_optimum(name, public_benchmarks, tmp_path):
    instance = find(public_benchmarks, name)
    model = instance.load(tmp_path).compile()
    assert not model.warnings
    result = model.solve(driver="exact", gap=0, workers=1)
    assert result.status == "optimal"
    assert instance.is_reached_by(result.objective.value), result.objective


@pytest.mark.parametrize(
    ("name", "routes"),
    [("N3000", 50 * 100), ("PSC1-C1-50", 50 + 100), ("capa_8000", 100), ("G53", 12 * 15), ("pp08a", 8 * 8)],
)
def test_a_slow_instance_compiles(name, routes, public_benchmarks, tmp_path):
    model = find(public_benchmarks, name).load(tmp_path).compile()
    assert not model.warnings
    assert f" {routes:,} routes" in repr(model)


def test_every_instance_has_its_spec_and_data(public_benchmarks):
    found = list(instances(public_benchmarks))
    assert found
    assert [each for each in found if not (each.spec.is_file() and each.source.exists())] == []
