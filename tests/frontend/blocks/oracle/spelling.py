"""A chain as files, in both spellings."""

import csv
from random import Random

import yaml

from tests.frontend.blocks.oracle.chain import PARENTS, roles_of
from tests.frontend.blocks.oracle.exports import MERGES, dated_lines, zoned

KEYWORDS = {"raw": "items", "part": "items", "plant": "echelon", "shop": "echelon"}
HEADER_WORDS = {
    "item": "items",
    "site": "at",
    "origin": "from",
    "destination": "to",
    "mode": "by",
    "customer": "by",
    "recipe": "by",
    "tier": "by",
    "resource": "resources",
}


def write_chain(chain, folder):
    """Gives the paths of the .pdp and of the YAML spec."""
    for block in chain.blocks:
        if block.rows:
            write_data(block, folder / f"{block.name}.csv")
    for name, rows in exports(chain):
        with (folder / name).open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    (folder / "model.pdp").write_text("\n".join(pdp_lines(chain)) + "\n")
    (folder / "model.yaml").write_text(yaml.safe_dump(yaml_document(chain), sort_keys=False))
    return folder / "model.pdp", folder / "model.yaml"


def pdp_lines(chain):
    if chain.language > 1:
        yield f"language {chain.language}"
    yield from (f"measure {name}" for name in chain.measures)
    for keyword, name, value in declarations(chain):
        yield f"{keyword} {name} = {inline(value)}"
    for block in chain.blocks:
        (_, first), *others = header(block).items()
        places = " ".join([first, *(f"{word} {text}" for word, text in others)])
        yield f"{block.kind} {block.name}: {places} {{"
        yield from (f"  {head} = {inline(value)}" for head, value in body(chain, block).items())
        yield "}"
    for keyword, name, text in algebra(chain):
        yield f"{keyword} {name}: {text}"
    yield "uncertainty { " + "; ".join(f"{key} = {value}" for key, value in chain.uncertainty.items()) + " }"


def yaml_document(chain):
    document = {"language": chain.language} if chain.language > 1 else {}
    if chain.measures:
        document["measure"] = chain.measures
    for keyword, name, labels in declarations(chain):
        if name:
            document.setdefault(keyword, {})[name] = labels
        else:
            document[keyword] = labels
    for block in chain.blocks:
        document.setdefault(block.kind, {})[block.name] = header(block) | body(chain, block)
    for keyword, name, text in algebra(chain):
        document.setdefault(keyword, {})[name] = text
    return document | {"uncertainty": chain.uncertainty}


def declarations(chain):
    """The sets and params, each as its keyword, its head and its value."""
    for name, labels in chain.sets.items():
        if name == "period":
            yield (
                "periods",
                "",
                f'{chain.calendar}("{labels[0]}", "{labels[-1]}")' if chain.calendar else labels,
            )
        elif name in chain.by_condition:
            parent = PARENTS[name]
            yield KEYWORDS[parent], f"{name} in {parent}", f"[one in {parent} if {name}_size[one] > 500]"
            yield "param", f"{name}_size[{parent}]", [500 + (one in labels) for one in chain.sets[parent]]
        elif name in PARENTS:
            yield KEYWORDS[PARENTS[name]], f"{name} in {PARENTS[name]}", labels
        elif (name, labels[0]) in chain.places:
            yield "echelon", name, f'table("{name}.csv")'
        else:
            yield KEYWORDS.get(name, "set"), name, labels
    for name, members, zone_of in zonings(chain):
        yield "set", f"{name}_zone", sorted(set(zone_of.values()))
        yield "param", f"{name}_of[{members}] in {name}_zone", f'table("{name}.csv", column = "zone")'
    for block, name, attribute in attributes(chain, ["zones"]):
        others = [f"{role}_ in {block.sets[role]}" for role in attribute.roles[1:]]
        zone_of = zoned(attribute)
        rates = {zone: nested(chain, block, attribute, (label,)) for label, zone in zone_of.items()}
        yield "param", f"{name}_rate[{', '.join([f'{name}_zone', *others])}]", rates


def attributes(chain, forms):
    for block in chain.blocks:
        for name, attribute in block.attributes.items():
            if attribute.form in forms:
                yield block, f"{block.name}_{name}", attribute


def zonings(chain):
    """Each param of labels: its name, the set that indexes it, and its values."""
    for block, name, attribute in attributes(chain, ["zones"]):
        yield name, block.sets[attribute.roles[0]], zoned(attribute)
    for number, (terms, _, _) in enumerate(chain.constraints):
        if terms[0].group:
            role, labels = terms[0].group
            members = terms[0].block.sets[role]
            yield (
                f"rule{number}",
                members,
                {one: "near" if one in labels else "far" for one in chain.sets[members]},
            )


def exports(chain):
    """The tables other than `data`, each as its file's name and its rows."""
    for name, header_row in (("plant", ["lat", "lon"]), ("shop", ["latitude", "longitude"])):
        if chain.places:
            yield (
                f"{name}.csv",
                [[name, *header_row], *([one, *chain.places[name, one]] for one in chain.sets[name])],
            )
    for name, members, zone_of in zonings(chain):
        yield f"{name}.csv", [[members, "zone"], *reversed(zone_of.items())]
    for block, name, attribute in attributes(chain, MERGES):
        keys = [index_name(block, role) for role in attribute.roles]
        yield f"{name}.csv", [[*keys, "amount", "status"], *dated_lines(chain, attribute, Random(name))]


def index_name(block, role):
    return role if list(block.sets.values()).count(block.sets[role]) > 1 else block.sets[role]


def header(block):
    return {
        HEADER_WORDS[role]: name if index_name(block, role) == name else f"{name} as {role}"
        for role, name in block.sets.items()
        if role != "period"
    } | ({"by": "period"} if block.by_period else {})


def body(chain, block):
    lines = dict(block.words)
    if block.rows:
        lines["data"] = f'table("{block.name}.csv")'
    if block.without:
        lines["where"] = " or ".join(
            f'{index_name(block, r)} != "{label}"' for r, label in block.without.items()
        )
    if block.radius is not None:
        near = f"{distance(block)} < {block.radius}"
        lines["where"] = f"({lines['where']}) and {near}" if block.without else near
    for name, attribute in block.attributes.items():
        indices, own = [index_name(block, role) for role in attribute.roles], f"{block.name}_{name}"
        head = f"{name}[{', '.join(indices)}]" if indices else name
        if attribute.form == "distance":
            lines[name] = f"{attribute.per_km} * {distance(block)}"
        elif attribute.form == "zones":
            lines[head] = f"{own}_rate[{', '.join([f'{own}_of[{indices[0]}]', *indices[1:]])}]"
        elif attribute.form in MERGES:
            kept = 'row.status == "open" and row.amount >= 0'
            lines[head] = f'table("{own}.csv", column = "amount", repeats = {attribute.form}, where = {kept})'
        elif attribute.form != "column":
            lines[head] = nested(chain, block, attribute, ())
    for (name, others), values in block.links.items():
        tree = {}
        for labels, value in values.items():
            branch = tree
            for label in labels[:-1]:
                branch = branch.setdefault(label, {})
            branch[labels[-1]] = str(value)
        if tree:
            recipes = ", recipe" if len(labels) == 3 else ""
            lines[f"{name}[{block.sets['item']}, other in {others}{recipes}]"] = tree
    for inputs, recipes in block.uses.items():
        by_item = {}
        for (made, used), units in recipes.items():
            by_item.setdefault(made, {})[used] = units
        if by_item:
            lines[f"uses[{block.sets['item']}, input in {inputs}]"] = by_item
    return lines


def distance(block):
    return f"distance({index_name(block, 'origin')}, {index_name(block, 'destination')})"


def nested(chain, block, attribute, labels):
    if len(labels) == len(attribute.roles):
        return str(attribute.values[labels])
    members = chain.sets[block.sets[attribute.roles[len(labels)]]]
    entries = {label: nested(chain, block, attribute, (*labels, label)) for label in members}
    return entries if attribute.form == "mapping" else list(entries.values())


def inline(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{quoted(label)}: {inline(entry)}" for label, entry in value.items()) + "}"
    return "[" + ", ".join(map(inline, value)) + "]" if isinstance(value, list) else str(value)


def quoted(label):
    return label if label.isalpha() or label.isdigit() else f'"{label}"'


def write_data(block, path):
    columns = {name: attribute for name, attribute in block.attributes.items() if attribute.form == "column"}
    with path.open("w", newline="") as file:
        table = csv.writer(file)
        table.writerow([*(index_name(block, role) for role in block.rows.roles), *columns])
        table.writerows(
            [*row, *(column.values[row] for column in columns.values())] for row in block.rows.values
        )


def algebra(chain):
    for number, (terms, sense, limit) in enumerate(chain.constraints):
        yield "constraint", f"rule{number}", f"{formula(terms, f'rule{number}')} {sense} {limit}"
    if chain.extra_cost:
        yield "minimize", "loss", f"{formula(chain.extra_cost)} - total.profit"


def formula(terms, name=None):
    def spelt(term):
        if term.block is None:
            return f"({term.factor}) * total.{term.variable.removesuffix('_total')}"
        looped = term.group and term.group[0]
        labels = ", ".join(
            "one" if role == looped else f'"{term.cell[role]}"'
            for role in roles_of(term.block, term.variable)
        )
        text = f"({term.factor}) * {term.block.name}.{term.variable}" + (f"[{labels}]" if labels else "")
        return (
            f'sum({text} for one in {term.block.sets[looped]} if {name}_of[one] == "near")'
            if looped
            else text
        )

    return " + ".join(map(spelt, terms))
