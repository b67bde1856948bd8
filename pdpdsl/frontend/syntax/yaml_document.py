"""Parsing text into YAML nodes, with recovery from syntax errors."""

import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import yaml
from yaml import MappingNode, Node, ScalarNode, SequenceNode

from pdpdsl.base.diagnostics import Log, fault
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.lexicon import NAMED, comments_in, leading_name
from pdpdsl.frontend.syntax.limits import DEEPEST_NESTING, MOST_ALIASED, MOST_SYNTAX_ERRORS
from pdpdsl.frontend.syntax.pasted import plain_formulas, plain_yaml
from pdpdsl.frontend.syntax.source import Source
from pdpdsl.frontend.syntax.yaml_mistakes import explain_yaml
from pdpdsl.frontend.syntax.yaml_nodes import BLOCK_STYLES

_KEY = re.compile(r"""^(?P<indent> *+)["']?(?P<key>\w.*?):(?: |$)""", re.MULTILINE)
_MOST_REREAD = 1_000_000  # characters; each fault costs one more reading of the file


def compose(source: Source, log: Log) -> tuple[Node | None, list[tree.Broken]]:
    """The root node, and the statements that had to be blanked out to get one."""
    text = plain_yaml(source.text)
    if tab := re.search(r"^ *+\t", text, re.MULTILINE):
        span = source.span(tab.end() - 1, tab.end())
        raise fault("syntax", "YAML cannot be indented with tabs", span, "indent with spaces")
    broken: list[tree.Broken] = []
    while len(broken) < MOST_SYNTAX_ERRORS and len(broken) * len(text) < _MOST_REREAD:
        try:
            return _Composer(text, source).get_single_node(), broken
        except yaml.reader.ReaderError as error:
            span = source.span(error.position, error.position + 1)
            raise fault("syntax", "a control character cannot stand in YAML", span) from None
        except yaml.MarkedYAMLError as error:
            position, explained = explain_yaml(error, text, source)
            if not (broken and "undefined alias" in str(error.problem)):  # its anchor may be blanked out
                log.record(explained)
            start, end, name = _statement_around(position, text)
            broken.append(tree.Broken(source.span(start, start + 1), name))
            if _may_declare_more(text[start:end]):
                broken.append(tree.Broken(broken[-1].span))
            if not text[start:end].strip() or "document" in str(error.context):
                break
            text = text[:start] + re.sub(r".", " ", text[start:end]) + text[end:]
    return None, [tree.Broken(broken[0].span)]


def comment_starts(text: str) -> Iterator[int]:
    """Where the comments of a sound file begin: between its scalars, and in formulas under `>` or `|`."""
    text = plain_yaml(text)
    position = 0
    for token in yaml.scan(text, Loader=yaml.BaseLoader):
        start, end = token.start_mark.index, token.end_mark.index
        yield from (position + found.start() for found in comments_in(text[position:start]))
        if isinstance(token, yaml.ScalarToken) and token.style in BLOCK_STYLES:
            yield from (start + found.start() for found in comments_in(plain_formulas(text[start:end])))
        position = max(position, end)


def has_anchors(text: str) -> bool:
    tokens = yaml.scan(plain_yaml(text), Loader=yaml.BaseLoader)
    return any(isinstance(token, yaml.AnchorToken) for token in tokens)


def _statement_around(position: int, text: str) -> tuple[int, int, str | None]:
    """The start, the end and the name of the statement that holds a position, judged by indentation."""
    start, name = 0, None
    for opening, declared in _statement_starts(text):
        if opening > position:
            return start, opening, name
        start, name = opening, declared
    return start, len(text), name


def _statement_starts(text: str) -> Iterator[tuple[int, str | None]]:
    keyword, names_at = None, 0
    for line in _KEY.finditer(text):
        indent, name = len(line["indent"]), leading_name(line["key"])
        if not indent:
            keyword, names_at = name, 0
            yield line.start(), tree.OWN_SETS.get(keyword or "")
        elif keyword in NAMED and indent == (names_at := names_at or indent):
            yield line.start(), name
        elif indent < names_at:
            keyword = None  # there is no telling what the lines below belong to


def _may_declare_more(statement: str) -> bool:
    """Whether a later line is indented no further than the first, and so may be a statement too."""
    indents = [len(indent) for indent in re.findall(r"(?m)^( *+)[^]}#\n-]", statement)]
    return any(indent <= indents[0] for indent in indents[1:])


class _Composer(yaml.BaseLoader):
    """Leaves scalars as text, and refuses what would take too long before any of it is built."""

    def __init__(self, text: str, source: Source) -> None:
        super().__init__(text)
        self._source = source
        self._depth = 0
        self._aliased = 0

    def fetch_more_tokens(self) -> None:
        try:
            super().fetch_more_tokens()
        except (ValueError, OverflowError):  # PyYAML trusts the number in an escape such as "\U99999999"
            here = self.get_mark()
            raise yaml.MarkedYAMLError(None, None, "an escape for no character", here) from None

    def compose_scalar_node(self, anchor: Any) -> ScalarNode:
        node = super().compose_scalar_node(anchor)
        if node.style == '"':  # JSON writes a rare character as two escapes, which PyYAML leaves apart
            node.value = node.value.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
        return node

    def compose_node(self, parent: Node | None, index: int) -> Node | None:
        event = self.peek_event()  # type: ignore[no-untyped-call]
        span = partial(self._source.span, event.start_mark.index, event.end_mark.index)
        tag = getattr(event, "tag", None)
        if tag and not tag.startswith("tag:yaml.org,"):
            raise fault("syntax", f"the YAML tag `{tag}` means nothing in a spec", span(), "remove it")
        depth = self._depth
        if isinstance(event, yaml.AliasEvent) and event.anchor in self.anchors:
            if self.anchors[event.anchor].end_mark is None:
                raise fault("cycle", f"`*{event.anchor}` stands inside the value that it names", span())
            depth += self._count_aliased(self.anchors[event.anchor])
        if self._aliased > MOST_ALIASED:
            raise fault("too-large", f"here aliases come to stand for over {MOST_ALIASED:,} values", span())
        if depth > DEEPEST_NESTING:
            raise fault("too-large", f"this is nested more than {DEEPEST_NESTING} deep", span())
        self._depth += 1
        node = super().compose_node(parent, index)
        self._depth -= 1
        return node

    def _count_aliased(self, node: Node) -> int:
        """Add what an alias stands for to the count, and return how deep it goes."""
        if isinstance(node, SequenceNode | MappingNode):
            parts = node.value if isinstance(node, SequenceNode) else (x for pair in node.value for x in pair)
            self._aliased += 1
            return 1 + max(map(self._count_aliased, parts), default=0)
        self._aliased += 1 + len(node.value) // 10  # a long formula counts as the values in it
        return 0
