"""YAML's nodes, read as text: positions are kept, and YAML's own typing never applies."""

import re
from typing import Any

from yaml import CollectionNode, MappingNode, Node, ScalarNode, SequenceNode

from pdpdsl.base.diagnostics import Log, Span, SpecError, fault
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.hints import NEEDS_COLON, PLAIN_NUMBERS
from pdpdsl.frontend.syntax.lexicon import NUMBER, PLAIN_RANGE, comments_in, is_bare
from pdpdsl.frontend.syntax.limits import MOST_SYNTAX_ERRORS
from pdpdsl.frontend.syntax.parser import parse
from pdpdsl.frontend.syntax.pasted import plain_formulas
from pdpdsl.frontend.syntax.source import Fragment, Source

BLOCK_STYLES = ("|", ">")
_DASH_FIRST = re.compile(r"\n *(-)\s")
_PROPERTIES = re.compile(r"(?:[&!]\S*+\s++(?:#.*+\s++)*+)++")  # an anchor or a tag before a value
_SUBSET = re.compile(r"\[\s*\w+ +in +\w+\s+if\s")

Pair = tuple[ScalarNode, Node]


class YamlText:
    """Turns the nodes of one YAML file into spans, labels and formulas."""

    def __init__(self, source: Source, log: Log) -> None:
        self.source = source
        self.log = log
        self._failed_parses = 0

    def span(self, node: Node) -> Span:
        last = node
        # By its own mark, an indented list or mapping would reach over the comments that follow it.
        while isinstance(last, CollectionNode) and last.value and not last.flow_style:
            last = last.value[-1][1] if isinstance(last, MappingNode) else last.value[-1]
        return self.source.span(node.start_mark.index, last.end_mark.index)

    def scalar(self, node: Node, wanted: str) -> ScalarNode:
        if isinstance(node, CollectionNode):
            found = "a list" if isinstance(node, SequenceNode) else "`name: value`"
            raise fault("syntax", f"expected {wanted}, found {found}", self.span(node))
        if not isinstance(node, ScalarNode) or not node.value.strip():
            raise fault("syntax", f"expected {wanted} here", self.span(node))
        return node

    def parsed(self, node: Node, start: str, wanted: str) -> Any:
        """A scalar, read by one of the grammar's start rules."""
        if self._failed_parses >= MOST_SYNTAX_ERRORS:
            raise SpecError  # no more would be shown
        try:
            return parse(self._fragment(self.scalar(node, wanted)), start)
        except SpecError:
            self._failed_parses += 1
            raise

    def pairs(self, node: Node, wanted: str) -> list[Pair]:
        """A mapping's pairs, with those that `<<` merges in. Of a repeated key only the first is kept."""
        return [pair for layer in self.layers(node, wanted) for pair in layer]

    def layers(self, node: Node, wanted: str) -> list[list[Pair]]:
        """A mapping's own pairs, then what each mapping under `<<` adds to those before it."""
        pairs: dict[tuple[str, bool], Pair] = {}
        merged: list[list[Pair]] = []
        for key, value in self.all_pairs(node, wanted):
            if key.value == "<<" and not key.style:
                for other in value.value if isinstance(value, SequenceNode) else [value]:
                    merged += self.layers(other, wanted)
            elif _identity(key) in pairs:
                self.report_repeated(key, pairs[_identity(key)][0])
            else:
                pairs[_identity(key)] = key, value
        layers = [list(pairs.values())]
        for layer in merged:
            layers.append([pair for pair in layer if _identity(pair[0]) not in pairs])
            pairs.update((_identity(key), (key, value)) for key, value in layers[-1])
        return layers

    def all_pairs(self, node: Node, wanted: str) -> list[Pair]:
        if is_empty(node):
            return []
        if not isinstance(node, MappingNode):
            is_list = isinstance(node, SequenceNode)
            hint = "leave out the `-` or `[ ]`" if is_list else NEEDS_COLON
            raise fault("syntax", f"expected {wanted} here, as `name: value`", self.span(node), hint)
        pairs = self._rejoined_pairs(node.value) if node.flow_style else node.value
        return [(self.scalar(key, "a name or a label"), value) for key, value in pairs]

    def report_repeated(self, key: ScalarNode, earlier: ScalarNode, hint: str | None = None) -> None:
        message = f"the key `{key.value}` is repeated: it is on line {self.span(earlier).line} too"
        self.log.error("repeated", message, self.span(key), hint)

    def label(self, node: Node) -> tree.Word | tree.Range:
        scalar = self.scalar(node, "a label")
        if scalar.style:
            return tree.Word(self.span(node), scalar.value.removesuffix("\n"), quoted=True)
        if node.start_mark.line != node.end_mark.line:
            hint = "is a comma missing, or the next line indented too far?"
            raise fault("syntax", f"the label `{scalar.value}` runs over a line end", self.span(node), hint)
        if PLAIN_RANGE.fullmatch(scalar.value):
            labels: tree.Range = self.parsed(node, "value", "a range")
            return labels
        return tree.Word(self.span(node), scalar.value, quoted=not is_bare(scalar.value))

    def members(self, node: Node) -> tree.Node:
        """The value of a set, where a list's items are labels as they stand."""
        if isinstance(node, SequenceNode):
            return self._subset(node) or tree.Sequence(
                self.span(node), tuple(map(self._member, self._items(node)))
            )
        return self.value(node)

    def new_members(self, node: SequenceNode) -> tree.Node:
        """A set's list in a scenario. There a label may also have the .pdp spelling's marks: '"a b"'."""
        items = (self.value(item) if _is_string(item) else self._member(item) for item in self._items(node))
        return self._subset(node) or tree.Sequence(self.span(node), tuple(items))

    def _subset(self, node: SequenceNode) -> tree.Node | None:
        """To YAML, `[s in shop if area > 500]` without quotation marks is a list of one label."""
        if not _SUBSET.match(self.source.text, node.start_mark.index):
            return None
        return self.value(self._as_typed(node, node))

    def value(self, node: Node) -> tree.Node:
        if isinstance(node, SequenceNode):
            for item in () if node.flow_style else node.value:
                self._warn_of_swallowed_item(item)
            return tree.Sequence(self.span(node), tuple(map(self.value, self._items(node))))
        if isinstance(node, MappingNode):
            entries = (
                tree.Entry(self.span(key), self.label(key), self.value_of(key, value))
                for key, value in self.pairs(node, "entries")
            )
            return tree.Mapping(self.span(node), tuple(entries))
        if NUMBER.fullmatch(node.value):  # most scalars are, and this is far quicker than the parser
            return tree.Number(self.span(node), node.value)
        value: tree.Node = self.parsed(node, "value", "a value")
        return value

    def value_of(self, key: ScalarNode, node: Node) -> tree.Node:
        if not is_empty(node):
            return self.value(node)
        hint = None
        if key.value.isdigit():
            hint = f"a comma parts two entries: {PLAIN_NUMBERS}"
        elif re.search("[:=]", key.value):
            hint = NEEDS_COLON
        raise fault("syntax", f"`{key.value}` has no value", self.span(key), hint)

    def _warn_of_swallowed_item(self, item: Node) -> None:
        """To YAML, an item that is indented too far is more text of the item above it."""
        if isinstance(item, ScalarNode) and not item.style:
            for dash in _DASH_FIRST.finditer(self.source.text, item.start_mark.index, item.end_mark.index):
                message = "this `-` is indented too far to begin an item, so it subtracts from the line above"
                hint = "line it up with the other items; to subtract, end the line above with the `-`"
                self.log.warn("syntax", message, self.source.span(*dash.span(1)), hint)

    def _member(self, node: Node) -> tree.Node:
        """A label in a list, as the node that the .pdp spelling gives it."""
        label = self.label(node)
        if isinstance(label, tree.Range):
            return label
        if label.quoted:
            return tree.Text(label.span, label.text)
        return (tree.Number if NUMBER.fullmatch(label.text) else tree.Reference)(label.span, label.text)

    def _fragment(self, node: ScalarNode) -> Fragment:
        start, end = node.start_mark.index, node.end_mark.index
        if node.style in BLOCK_STYLES:
            # As typed: `>` joins the lines, and a comment on one would swallow all that follow.
            return self.source.whole().part(self.source.text.find("\n", start) + 1, end)
        if properties := _PROPERTIES.match(self.source.text, start, end):
            start = properties.end()
        fragment = self.source.fragment(node.value, start, end)
        if "#" in node.value and (node.style or "\n" not in node.value):
            for comment in comments_in(plain_formulas(node.value)):
                hint = "put a comment after the value, with a space before its `#`"
                raise fault(
                    "syntax", "`#` cannot stand inside a value", fragment.locate(*comment.span()), hint
                )
        return fragment

    def _items(self, node: SequenceNode) -> list[Node]:
        if not node.flow_style:
            return list(node.value)
        return [self._joined(node.value[first], node.value[last]) for first, last in _whole_runs(node.value)]

    def _rejoined_pairs(self, pairs: list[tuple[Node, Node]]) -> list[tuple[Node, Node]]:
        # The later parts of a split value have become keys without values.
        parts = [key if is_empty(value) else value for key, value in pairs]
        rejoined = []
        for first, last in _whole_runs(parts):
            key, value = pairs[first]
            if first < last and not is_empty(value):
                rejoined.append((key, self._joined(value, parts[last])))
            else:
                rejoined += pairs[first : last + 1]
        return rejoined

    def _joined(self, first: Node, last: Node) -> Node:
        return first if first is last else self._as_typed(first, last)

    def _as_typed(self, first: Node, last: Node) -> Node:
        text = self.source.text[first.start_mark.index : last.end_mark.index]
        return ScalarNode(first.tag, text, first.start_mark, last.end_mark)


def is_empty(node: Node) -> bool:
    return isinstance(node, ScalarNode) and not node.value and not node.style


def _is_string(node: Node) -> bool:
    return isinstance(node, ScalarNode) and bool(re.fullmatch(r'".*"', plain_formulas(node.value).strip()))


def _identity(key: ScalarNode) -> tuple[str, bool]:
    """Quotation marks make no other key, but for the label "else" beside the word."""
    return key.value, key.value == "else" and bool(key.style)


def _whole_runs(nodes: list[Node]) -> list[tuple[int, int]]:
    """The first and last index of each value, where YAML has split `fuzzy(1, 2, 3)` at its commas."""
    runs: list[tuple[int, int]] = []
    first = unclosed = 0
    for index, node in enumerate(nodes):
        if isinstance(node, ScalarNode) and not node.style:
            unclosed += node.value.count("(") - node.value.count(")")
        if unclosed <= 0:
            runs.append((first, index))
            first, unclosed = index + 1, 0
    return runs + [(index, index) for index in range(first, len(nodes))]
