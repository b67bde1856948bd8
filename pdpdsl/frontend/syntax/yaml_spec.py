"""The YAML spelling: a keyword is a top-level key, and a statement's name is a key below it."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import chain

from yaml import MappingNode, Node, ScalarNode, SequenceNode

from pdpdsl.base.diagnostics import Log, SpecError, fault, listed, suggestion
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.lexicon import KEYWORDS, OBJECTIVES, SETS, UNNAMED, WORD, leading_name
from pdpdsl.frontend.syntax.source import Source
from pdpdsl.frontend.syntax.vocabulary import ATTRIBUTES, EXTENT_ATTRIBUTES, HEADERS
from pdpdsl.frontend.syntax.yaml_document import compose
from pdpdsl.frontend.syntax.yaml_nodes import Pair, YamlText, is_empty

INDENT_IT = "indent it like the other attributes of its block"


Includes = Callable[[list[tree.Node]], Iterable[tree.Node]]  # what the includes among some statements say
IsSet = Callable[[str], bool]


def read_yaml(source: Source, log: Log, included: Includes) -> list[tree.Node]:
    root, broken = compose(source, log)
    text = YamlText(source, log)

    @cache
    def sets() -> set[str]:
        # A list in a scenario holds labels or formulas, by what it changes, wherever that is declared.
        own = list(_statements(YamlText(source, Log()), root, None))
        return tree.set_names([*own, *included(own)])

    return [*broken, *_statements(text, root, lambda name: name in sets())]


def _statements(text: YamlText, root: Node | None, is_set: IsSet | None) -> Iterator[tree.Node]:
    """Without `is_set`, the scenarios are left out."""
    first_keys: dict[str, ScalarNode] = {}
    for key, value in text.all_pairs(root, "the statements of a spec") if root else []:
        if key.value in first_keys:
            text.report_repeated(key, first_keys[key.value], "put what stands under both under one")
        first_keys.setdefault(key.value, key)
        try:
            if key.value in UNNAMED:
                yield from _unnamed(text, key, value)
            elif key.value != "scenario" or is_set:
                yield from _section(text, key, value, is_set)
        except SpecError as error:
            text.log.record(error)
            yield tree.Broken(text.span(key), tree.OWN_SETS.get(key.value))


def _unnamed(text: YamlText, key: ScalarNode, value: Node) -> Iterator[tree.Node]:
    span = text.span(key)
    match key.value:
        case "language":
            yield tree.Language(span, text.scalar(value, "a number").value)
        case "model":
            yield tree.Title(span, text.scalar(value, "a title").value.removesuffix("\n"))
        case "include":
            for path in value.value if isinstance(value, SequenceNode) else [value]:
                yield tree.Include(text.span(path), text.scalar(path, "a file's name").value)
        case "measure":
            for name in value.value if isinstance(value, SequenceNode) else [value]:
                yield tree.Measure(text.span(name), _plain_name(text, text.scalar(name, "a measure's name")))
        case "commit":
            for name in value.value if isinstance(value, SequenceNode) else [value]:
                yield tree.Commit(text.span(name), text.parsed(name, "head", "a variable's name"))
        case "periods" | "futures" as kind:
            yield tree.SetDeclaration(
                span, kind, tree.Word(span, tree.OWN_SETS[kind]), None, text.members(value)
            )
        case kind:
            yield tree.Settings(span, kind, _assignments(text, text.layers(value, "settings")))


def _section(text: YamlText, keyword: ScalarNode, node: Node, is_set: IsSet | None) -> Iterator[tree.Node]:
    kind = keyword.value
    if kind not in KEYWORDS:
        if any(kind.partition("[")[0] in names for names in ATTRIBUTES.values()):
            raise fault("syntax", f"`{kind}` belongs inside a block", text.span(keyword), INDENT_IT)
        hint = suggestion(kind, KEYWORDS, f"the keys of a spec are {listed(KEYWORDS, most=30)}")
        raise fault("syntax", f"`{kind}` is not a statement", text.span(keyword), hint)
    if _lacks_its_name(kind, node):
        hint = f"put it on a line below `{kind}:`, indented, as `NAME: …`"
        raise fault("syntax", f"this `{kind}` has no name", text.span(node), hint)
    pairs = text.pairs(node, f"a name for each `{kind}`")
    strays = [key for key, value in pairs if kind in HEADERS and _is_attribute(kind, key, value)]
    if strays:
        yield from _misplaced(text, kind, strays[0], pairs)
        return
    for key, value in pairs:
        try:
            yield _named(text, kind, key, value, is_set)
        except SpecError as error:
            text.log.record(error)
            yield _broken(text, key)


def _lacks_its_name(kind: str, node: Node) -> bool:
    """Whether a formula, or a set's labels, stand right after the keyword."""
    if isinstance(node, SequenceNode):
        return kind in SETS and all(isinstance(item, ScalarNode) for item in node.value)
    is_text = isinstance(node, ScalarNode) and not is_empty(node)
    return is_text and kind in (*OBJECTIVES, "constraint") and not re.search(r":|^\w+ *=(?!=)", node.value)


def _broken(text: YamlText, key: ScalarNode) -> tree.Broken:
    return tree.Broken(text.span(key), leading_name(key.value))


def _is_attribute(kind: str, key: ScalarNode, value: Node) -> bool:
    """Whether what stands in the place of a block is rather one of a block's attributes."""
    name = key.value.partition("[")[0]
    if name not in (*ATTRIBUTES[kind], *EXTENT_ATTRIBUTES, *HEADERS[kind]):
        return False
    return not isinstance(value, MappingNode) or all(
        role.value not in HEADERS[kind] for role, _ in value.value
    )


def _misplaced(text: YamlText, kind: str, stray: ScalarNode, pairs: list[Pair]) -> Iterator[tree.Node]:
    """Report the first stray attribute. The blocks around it are not what was meant, so none is read."""
    if stray is pairs[0][0]:
        message = f"this `{kind}` block has no name"
        hint = f"put a name on a line below `{kind}:`, and the attributes one level deeper"
    else:
        message = f"`{stray.value}` belongs one level deeper: here it would be the name of a `{kind}` block"
        hint = INDENT_IT
    text.log.error("syntax", message, text.span(stray), hint)
    for key, value in pairs:
        if not _is_attribute(kind, key, value):
            yield _broken(text, key)
    if stray is pairs[0][0]:
        yield tree.Broken(text.span(stray))


def _named(text: YamlText, kind: str, key: ScalarNode, value: Node, is_set: IsSet | None) -> tree.Node:
    span = text.span(key)
    if kind in SETS:
        name, parent = text.parsed(key, "set_head", "a name")
        return tree.SetDeclaration(span, kind, name, parent, text.members(value))
    if kind in HEADERS:
        return _block(text, kind, key, value)
    if kind == "scenario":
        name = _plain_name(text, key)
        return tree.Scenario(span, name, _assignments(text, text.layers(value, "values"), is_set))
    if kind in OBJECTIVES:
        return tree.Formula(span, kind, tree.Head(span, _plain_name(text, key)), text.value_of(key, value))
    head = text.parsed(key, "param_head" if kind == "param" else "head", "a name")
    if kind == "var":
        is_plain = is_empty(value) or value.value in ("null", "~")
        return tree.Var(span, head, *(() if is_plain else text.parsed(value, "var_type", "a type")))
    return tree.Formula(span, kind, head, text.value_of(key, value))


def _plain_name(text: YamlText, key: ScalarNode) -> tree.Word:
    if not WORD.fullmatch(key.value):
        hint = "a name is made of letters, digits and `_`"
        raise fault("syntax", f"expected a plain name, found `{key.value}`", text.span(key), hint)
    return tree.Word(text.span(key), key.value)


def _assignments(
    text: YamlText, layers: list[list[Pair]], is_set: IsSet | None = None
) -> tuple[tree.Assignment, ...]:
    """Merged lines come first, since a later line is an exception to those above it."""
    lines = []
    faults = Log()
    for merged, pairs in reversed(list(enumerate(layers))):
        for key, node in pairs:
            with faults.attempt():
                head = text.parsed(key, "head", "a name")
                if is_set and isinstance(node, SequenceNode) and not head.binders and is_set(head.path):
                    value = text.new_members(node)
                else:
                    value = text.value_of(key, node)
                lines.append(tree.Assignment(text.span(key), head, value, merged))
    faults.stop_if_failed()
    if len(layers) > 1:  # a new `cost` keeps a merged `cost[steel]` as its exception
        lines.sort(key=lambda line: bool(line.head.binders))
    return tuple(lines)


def _block(text: YamlText, kind: str, key: ScalarNode, node: Node) -> tree.Block:
    span, header = text.span(key), HEADERS[kind]
    if not is_empty(node) and not isinstance(node, MappingNode):
        message = f"`{key.value}` stands where the name of a `{kind}` block does, but has no attributes"
        raise fault("syntax", message, span, f"if it is an attribute, {INDENT_IT}")
    places: dict[str, Node] = {}
    attributes: list[list[Pair]] = []
    for layer in text.layers(node, "attributes"):
        attributes.append([])
        overridden = set(places)
        for name, value in layer:
            role = "at" if (kind, name.value) == ("sites", "echelon") else name.value
            if role in header and role not in places:
                places[role] = value
            elif role not in overridden:
                attributes[-1].append((name, value))
    assignments = _assignments(text, attributes)
    if missing := [role for role in header if role not in places and role != "by"]:
        for name, _ in chain(*attributes):
            if name.value not in ATTRIBUTES[kind] and (hint := suggestion(name.value, missing)):
                raise fault("syntax", f"a `{kind}` block has no key `{name.value}`", text.span(name), hint)
        hint = f"the header of a `{kind}` block has the keys {listed(header)}"
        raise fault("syntax", f"`{key.value}` lacks {listed(missing)}", span, hint)
    ordered = tuple(
        tree.Place(text.span(places[role]), role, text.parsed(places[role], "place", "a set's name"))
        for role in header
        if role in places
    )
    return tree.Block(span, kind, _plain_name(text, key), ordered, assignments)
