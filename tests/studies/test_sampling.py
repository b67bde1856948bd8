import tracemalloc

import numpy as np
import pytest
from scipy import stats

from pdpdsl.ir.uncertainty import sampling
from pdpdsl.ir.uncertainty.atoms import Normals, Possibles, Situations, Trapezoids, Uniforms
from pdpdsl.ir.uncertainty.sampling import Sampler
from pdpdsl.ir.uncertainty.values import Atoms, Values

SAMPLES = 20_000


def number(value):
    return Values(np.array([float(value)]))


def fuzzy(atoms, *points):
    return atoms.add(Trapezoids(tuple(np.array([float(point)]) for point in points)), 1)


def either(atoms, one, chance, other):
    return atoms.add(Situations((one, other), (np.array([chance]), np.array([1 - chance]))), 1)


def draw(*vectors, draws_fuzzy=False, reading="expected", high_end=True, samples=SAMPLES):
    sampler = Sampler(draws_fuzzy)
    prepared = [sampler.prepare(values, reading, high_end) for values in vectors]
    return np.hstack([[drawn(chances)[0] for drawn in prepared] for chances in sampler.rounds(samples, 1)])


def test_a_mixture_has_its_true_distribution():
    atoms = Atoms()
    normal = number(100) + atoms.add(Normals(), 1).scaled(10)
    uniform = number(50) + atoms.add(Uniforms(), 1).scaled(20)
    (found,) = draw(either(atoms, normal, 0.7, uniform))
    true = lambda x: 0.7 * stats.norm.cdf(x, 100, 10) + 0.3 * stats.uniform.cdf(x, 30, 40)  # noqa: E731
    assert stats.kstest(found, true).pvalue > 0.01


def test_an_atom_is_one_draw_wherever_it_stands():
    atoms = Atoms()
    shared, other = atoms.add(Normals(), 1), atoms.add(Normals(), 1)
    alone, doubled, inside, apart = draw(
        shared, shared + shared, either(atoms, shared, 0.25, number(99)), other
    )
    assert doubled == pytest.approx(2 * alone)
    assert ((inside == alone) | (inside == 99)).all()
    assert (inside == 99).mean() == pytest.approx(0.75, abs=0.01)
    assert abs(np.corrcoef(alone, apart)[0, 1]) < 0.03


def test_fuzzy_parts_stay_at_the_end_of_their_cut():
    atoms = Atoms()
    mixed = either(atoms, fuzzy(atoms, 80, 100, 100, 130), 0.5, number(np.inf))
    high, negated = draw(mixed, -mixed, reading=0.4)
    assert set(high) == {118, np.inf}
    assert set(negated) == {-88, -np.inf}


def test_drawn_fuzzy_values_have_their_expected_value():
    atoms = Atoms()
    possible = atoms.add(Possibles(np.array([[0.8], [0.6], [9.0]]), np.array([[1.0], [0.8], [0.0]])), 1)
    triangle, discrete = draw(fuzzy(atoms, 80, 100, 100, 160), possible, draws_fuzzy=True)
    assert stats.kstest(triangle, lambda x: np.interp(x, [80, 100, 160], [0, 0.5, 1])).pvalue > 0.01
    assert set(discrete) == {0.6, 0.8}
    assert discrete.mean() == pytest.approx(0.72, abs=0.003)


def test_the_size_of_a_round_does_not_change_the_draws(monkeypatch):
    total = Atoms().add(Normals(), 3).placed(np.zeros(3, np.int64), 1)
    whole = draw(total, samples=50)
    monkeypatch.setattr(sampling, "NUMBERS_AT_ONCE", 30)
    assert draw(total, samples=50) == pytest.approx(whole)


def test_memory_does_not_grow_with_the_samples():
    total = Atoms().add(Uniforms(), 50_000).placed(np.zeros(50_000, np.int64), 1)
    tracemalloc.start()
    draw(total, samples=600)  # 240 MB, were they drawn at once
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 120e6
