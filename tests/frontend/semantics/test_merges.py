"""Lines that YAML's `<<` merges in yield to a mapping's own."""

import pytest

import pdpdsl

SPEC = """
items: {goods: [tin, oak]}
echelon: {depot: [Ulm, Rom]}
supply:
  buy: {items: goods, at: depot, cost: 1}
scenario:
  one: &one {%s}
  two: &two {%s}
  new: {%s}
var: {x: }
let:
  shown[g in goods, d in depot]: buy.cost[g, d]
minimize: {least: x}
"""


@pytest.mark.parametrize(
    ("one", "two", "new", "costs"),
    [
        ("[Ulm]: 2", "", "<<: *one; [tin]: 3", [[3, 3], [2, 1]]),
        ("[Ulm]: 2", "", "[tin]: 3; <<: *one", [[3, 3], [2, 1]]),
        ("[Ulm]: 2; [tin]: 3", "", "<<: *one; [Ulm]: 4", [[4, 3], [4, 1]]),
        ("[Ulm]: 2", "[tin]: 3", "<<: [*one, *two]", [[2, 3], [2, 1]]),
        ("[Ulm]: 2", "<<: *one; [tin]: 3", "<<: *two; [oak, Rom]: 5", [[3, 3], [2, 5]]),
        ("[]: 2", "", "<<: *one; [tin]: 3", [[3, 3], [2, 2]]),
        ("[]: 2; [tin]: 3", "", "<<: *one; []: 4", [[3, 3], [4, 4]]),
        ("[]: 2; [tin]: 3", "", "<<: *one; [depot]: [6, 7]", [[3, 3], [6, 7]]),
        ("[depot]: [6, 7]", "", "<<: *one; []: 4", [[4, 4], [4, 4]]),
        ("[tin, Ulm]: 2", "", "<<: *one; [tin,Ulm]: 4", [[4, 1], [1, 1]]),
    ],
)
def test_own_lines_win(write, one, two, new, costs):
    def written(line):
        key, _, value = line.partition(": ")
        return f"'buy.cost{key.removesuffix('[]')}': {value}" if key.startswith("[") else line

    path = write(
        SPEC % tuple(", ".join(map(written, text.split("; "))) for text in (one, two, new)), "model.yaml"
    )
    result = pdpdsl.load(path, scenario="new").solve(driver="exact", workers=1)
    assert result["shown"].values.tolist() == costs


def test_a_block_makes_an_exception_to_merged_lines(write):
    spec = """
        items: {goods: [tin, oak]}
        echelon: {yard: [Ulm], depot: [Rom]}
        supply:
          there: &usual {items: goods, at: yard, cost: 3}
          here:
            cost[oak]: 7
            at: depot
            <<: *usual
        demand:
          orders: {items: goods, at: depot, quantity: 2}
    """
    result = pdpdsl.load(write(spec, "model.yaml")).solve(driver="exact", workers=1)
    assert result.objective.value == 2 * 3 + 2 * 7
