import re
import shutil

import pytest

import pdpdsl
from tests.lsp.editor import Refused
from tests.lsp.specs import CHAIN, YAML

MODEL = "var x\nminimize cost: x\n"


def optimum(path, text):
    path.write_bytes(text.encode())
    return pdpdsl.load(path).solve(driver="exact").objective.value


def test_only_the_name_changes(editor, chain):
    text = CHAIN.replace("# What a", "# wanted: a").replace("\n", "\r\n")
    expected = text.replace("param wanted", "param größe").replace("= wanted", "= größe")
    assert editor.rename(editor.show(chain, text), "= wan‸ted", "größe") == {"chain.pdp": expected}


def test_an_index_is_renamed_in_its_own_statement(editor, chain):
    text = CHAIN + "let twice[p in plant] = 2 * rate[p]\n"
    (new,) = editor.rename(editor.show(chain, text), "40 * rate[p‸]", "q").values()
    assert new == text.replace("cap[p", "cap[q").replace("pallet, p,", "pallet, q,").replace(
        "40 * rate[p", "40 * rate[q"
    )


@pytest.mark.parametrize(("ending", "text"), [(".pdp", CHAIN), (".yaml", YAML)])
@pytest.mark.parametrize(("place", "old"), [("in pla‸nt", "plant"), ("40 * ra‸te", "rate")])
def test_a_name_keeps_its_column(editor, chain, ending, text, place, old):
    path = chain.with_suffix(ending)
    (new,) = editor.rename(editor.show(path, text), place, "other").values()
    assert f"{old}[" not in new
    assert f"in {old}" not in new
    assert optimum(path, new) == optimum(path, text)


def test_a_key_is_not_lost_silently(editor, write):
    """With no column `period`, one row would stand for all; and `columns` has an entry already."""
    write("site,Kind,need,open\na,x,3,1\nb,x,5,1\n", "need.csv")
    path = write("""
        set site = table("need.csv", column = "site", where = row.site != "c")
        set kind_of = [x]
        param need[site, kind_of] = table("need.csv", columns = {"Kind": kind_of})
        var y[s in site]: >= need[s, x]
        minimize cost: sum(y[s] for s in site)
    """)
    (new,) = editor.rename(editor.show(path), "set si‸te", "depot").values()
    assert 'columns = {"site": depot, "Kind": kind_of}' in new
    assert optimum(path, new) == 8


def test_an_alias_keeps_its_column(editor, write):
    write("origin,goal,cost\na,b,3\nb,a,7\n", "lanes.csv")
    path = write("""
        items goods = [box]
        echelon town = [a, b]
        supply buy: goods at town { limit[town] = [9, 0] }
        lanes ship: goods from town as origin to town as goal { data = table("lanes.csv") }
        demand sell: goods at town { quantity = 2 }
    """)
    (new,) = editor.rename(editor.show(path), "ori‸gin", "start").values()
    assert optimum(path, new) == 6


@pytest.mark.parametrize(
    ("place", "new", "why"),
    [
        ("= wan‸ted", "rate", "already a param `rate`, at line 8"),
        ("to sh‸op", "plant", "already a set"),
        ("= wan‸ted", "lanes", "is a keyword"),
        ("= wan‸ted", "for", "is a keyword"),
        ("= wan‸ted", "inf", "is a keyword"),
        ("sh‸ip.flow", "total", "is a keyword"),
        ("= wan‸ted", "two words", "is no name"),
        ("= wan‸ted", "1e3", "is no name"),
        ("rate[p‸]", "t", "an index `t` is already running"),
        ("rate[p‸]", "pallet", "another meaning"),
        ("to sh‸op", "km", "has a column `km`"),
        ("in peri‸od)", "month", "language's own"),
        ("li‸mit", "most", "language's own"),
        ("[pal‸let]", "box", "not a label"),
    ],
)
def test_refusals(editor, chain, place, new, why):
    with pytest.raises(Refused, match=re.escape(why)):
        editor.rename(editor.show(chain, CHAIN), place, new)


def test_a_change_of_numbers_is_refused(editor, write):
    """The two brackets of `gap` are matched by name, so a new name would turn it around."""
    path = write("""
        set site = [x, y]
        param gap[a in site, b in site] = [[0, 1], [5, 0]]
        param flipped[b in site, c in site] = gap
        var z: >= flipped[x, y]
        minimize cost: z
    """)
    with pytest.raises(Refused, match="would not be the same"):
        editor.rename(editor.show(path), "flipped[b‸ in", "a")


def test_a_broken_line_may_hide_a_use(editor, chain):
    uri = editor.show(chain, CHAIN.replace("cost = rate", "cost = (rate"))
    with pytest.raises(Refused, match=r"line 12 of chain\.pdp cannot be read"):
        editor.rename(uri, "40 * ra‸te", "price")


def test_every_spec_that_shares_the_name_is_edited(editor, write):
    write("param least = 2\n", "common.pdp")
    write("include: ../common.pdp\nvar: {y: '>= least'}\nminimize: {cost: y}\n", "south/b.yaml")
    write(f"param least = 3\n{MODEL}", "apart.pdp")
    uri = editor.show(write(f'include "../common.pdp"\n{MODEL}constraint c: x >= least\n', "north/a.pdp"))
    new = editor.rename(uri, "lea‸st", "floor_of")
    assert {name: text.count("floor_of") for name, text in new.items()} == {
        "common.pdp": 1,
        "a.pdp": 1,
        "b.yaml": 1,
    }
    with pytest.raises(Refused, match="already a var `y`"):
        editor.rename(uri, "lea‸st", "y")


def test_prepare_gives_the_name_alone(editor, chain):
    uri = editor.show(chain, CHAIN)
    assert editor.covered(uri, editor.ask("prepareRename", uri, "sh‸ip.flow")) == "ship"


def test_each_set_and_param_of_a_shipped_model(editor, models, tmp_path):
    path = shutil.copytree(models / "bikes", tmp_path / "bikes") / "model.pdp"
    uri = editor.show(path)
    before = pdpdsl.load(path).compile().linopy
    declarations = re.findall(r"(?m)^(?:items|echelon|set|param) \w+", editor.texts[uri])
    assert len(declarations) > 5
    for number, declaration in enumerate(declarations):
        editor.show(path, editor.rename(uri, f"\n{declaration}‸", f"name_{number}")["model.pdp"])
    path.write_text(editor.texts[uri], "utf-8")
    after = pdpdsl.load(path).compile().linopy
    assert after.matrices.c.tolist() == before.matrices.c.tolist()
    assert after.matrices.b.tolist() == before.matrices.b.tolist()


def test_a_spec_that_was_saved_since_is_not_missed(editor, write):
    uri = editor.show(write(f"param least = 2\n{MODEL}constraint c: x >= least\n"))
    assert editor.faults(uri) == []
    write('include "model.pdp"\nconstraint d: x >= 2 * least\n', "stricter.pdp")
    assert editor.rename(uri, "lea‸st", "base").keys() == {"model.pdp", "stricter.pdp"}


def test_edits_that_would_break_the_yaml_are_refused(editor, chain):
    text = YAML.replace("cost: rate}", 'cost: rate, limit: table("plants.csv")}')
    with pytest.raises(Refused, match=r"cannot be made as chain\.yaml is laid out"):
        editor.rename(editor.show(chain.with_suffix(".yaml"), text), "in pla‸nt", "mill")
