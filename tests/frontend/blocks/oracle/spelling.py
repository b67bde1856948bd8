"""A chain as files, in both spellings."""

import csv

import yaml

from tests.frontend.blocks.oracle.chain import PARENTS, roles_of

KEYWORDS = {"raw": "items", "part": "items", "plant": "echelon", "shop": "echelon"}
HEADER_WORDS = {
    "item": "items",
    "site": "at",
    "origin": "from",
    "destination": "to",
    "mode": "by",
    "customer": "by",
}


def write_chain(chain, folder):
    """Gives the paths of the .pdp and of the YAML spec."""
    for block in chain.blocks:
        if block.rows:
            write_data(block, folder / f"{block.name}.csv")
    (folder / "model.pdp").write_text("\n".join(pdp_lines(chain)) + "\n")
    (folder / "model.yaml").write_text(yaml.safe_dump(yaml_document(chain), sort_keys=False))
    return folder / "model.pdp", folder / "model.yaml"


def pdp_lines(chain):
    for keyword, name, labels in sets(chain):
        yield f"{keyword} {name} = {inline(labels)}"
    for block in chain.blocks:
        words = [text if word == "items" else f"{word} {text}" for word, text in header(block).items()]
        places = block.sets["site"] if block.kind == "sites" else " ".join(words)
        yield f"{block.kind} {block.name}: {places} {{"
        yield from (f"  {head} = {inline(value)}" for head, value in body(chain, block).items())
        yield "}"
    for keyword, name, text in algebra(chain):
        yield f"{keyword} {name}: {text}"
    yield "uncertainty { " + "; ".join(f"{key} = {value}" for key, value in chain.uncertainty.items()) + " }"


def yaml_document(chain):
    document = {}
    for keyword, name, labels in sets(chain):
        if name:
            document.setdefault(keyword, {})[name] = labels
        else:
            document[keyword] = labels
    for block in chain.blocks:
        document.setdefault(block.kind, {})[block.name] = header(block) | body(chain, block)
    for keyword, name, text in algebra(chain):
        document.setdefault(keyword, {})[name] = text
    return document | {"uncertainty": chain.uncertainty}


def sets(chain):
    for name, labels in chain.sets.items():
        if name == "period":
            yield "periods", "", labels
        elif name in PARENTS:
            yield KEYWORDS[PARENTS[name]], f"{name} in {PARENTS[name]}", labels
        else:
            yield KEYWORDS.get(name, "set"), name, labels


def index_name(block, role):
    return role if list(block.sets.values()).count(block.sets[role]) > 1 else block.sets[role]


def header(block):
    return {
        HEADER_WORDS[role]: name if index_name(block, role) == name else f"{name} as {role}"
        for role, name in block.sets.items()
        if role != "period"
    }


def body(chain, block):
    lines = dict(block.words)
    if block.rows:
        lines["data"] = f'table("{block.name}.csv")'
    if block.without:
        lines["where"] = " or ".join(
            f'{index_name(block, r)} != "{label}"' for r, label in block.without.items()
        )
    for name, attribute in block.attributes.items():
        if attribute.form != "column":
            brackets = ", ".join(index_name(block, role) for role in attribute.roles)
            lines[f"{name}[{brackets}]" if brackets else name] = nested(chain, block, attribute, ())
    for inputs, recipes in block.uses.items():
        by_item = {}
        for (made, used), units in recipes.items():
            by_item.setdefault(made, {})[used] = units
        if by_item:
            lines[f"uses[{block.sets['item']}, input in {inputs}]"] = by_item
    return lines


def nested(chain, block, attribute, labels):
    if len(labels) == len(attribute.roles):
        return str(attribute.values[labels])
    members = chain.sets[block.sets[attribute.roles[len(labels)]]]
    entries = {label: nested(chain, block, attribute, (*labels, label)) for label in members}
    return entries if attribute.form == "mapping" else list(entries.values())


def inline(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{label}: {inline(entry)}" for label, entry in value.items()) + "}"
    return "[" + ", ".join(map(inline, value)) + "]" if isinstance(value, list) else str(value)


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
        yield "constraint", f"rule{number}", f"{formula(terms)} {sense} {limit}"
    if chain.extra_cost:
        yield "minimize", "loss", f"{formula(chain.extra_cost)} - total.profit"


def formula(terms):
    def spelt(term):
        labels = ", ".join(f'"{term.cell[role]}"' for role in roles_of(term.block, term.variable))
        return f"({term.factor}) * {term.block.name}.{term.variable}" + (f"[{labels}]" if labels else "")

    return " + ".join(map(spelt, terms))
