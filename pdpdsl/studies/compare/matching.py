"""Which sets and blocks of two specs are the same ones under other names."""

from collections import defaultdict

from pdpdsl.frontend.syntax.vocabulary import VARIABLES
from pdpdsl.output.results.document import Document
from pdpdsl.studies.compare.plans import Block, ComparedPlan


def matched(before: Document, after: Document) -> tuple[ComparedPlan, ComparedPlan]:
    """Both plans, in the names of the later one."""
    set_names = _renamed_sets(members_of(before), members_of(after))
    old, new = ComparedPlan(before, set_names), ComparedPlan(after)
    return ComparedPlan(before, set_names, _renamed_blocks(old, new)), new


def members_of(document: Document) -> dict[str, list[str]]:
    """The labels of each whole set, as far as the result's variables range over them."""
    members: dict[str, dict[str, None]] = defaultdict(dict)
    for name, labels in document["model"]["sets"].items():
        members[document["model"]["roots"].get(name, name)] |= dict.fromkeys(labels)
    return {name: list(labels) for name, labels in members.items()}


def _renamed_sets(before: dict[str, list[str]], after: dict[str, list[str]]) -> dict[str, str]:
    """A set that has gone is a new one, if they share most of the smaller one's labels."""
    renamed: dict[str, str] = {}
    for name in (name for name in before if name not in after):
        labels = set(before[name])
        free = [other for other in after if other not in before and other not in renamed.values()]
        shared = {other: len(labels.intersection(after[other])) for other in free}
        best = max(shared, key=shared.__getitem__, default=None)
        if best is not None and 2 * shared[best] > min(len(labels), len(after[best])):
            renamed[name] = best
    return renamed


def _renamed_blocks(before: ComparedPlan, after: ComparedPlan) -> dict[str, str]:
    """A block that has gone is a new one, if each is the only such block of its kind at its echelons."""
    gone, new = _unmatched(before, after), _unmatched(after, before)
    return {names[0]: new[shape][0] for shape, names in gone.items() if len(names) == len(new[shape]) == 1}


def _unmatched(plan: ComparedPlan, other: ComparedPlan) -> dict[tuple[str, ...], list[str]]:
    taken = {block["name"] for block in other.document["blocks"]}
    by_shape = defaultdict(list)
    for block in plan.document["blocks"]:
        if block["name"] not in taken:
            by_shape[_shape(plan, block)].append(block["name"])
    return by_shape


def _shape(plan: ComparedPlan, block: Block) -> tuple[str, ...]:
    indices = plan.document["model"]["indices"].get(f"{block['name']}.{VARIABLES[block['kind']][0]}", {})
    places = (block["header"][role] for role in ("at", "from", "to") if role in block["header"])
    return block["kind"], *(plan.echelon_of(indices.get(index, index)) for index in places)
