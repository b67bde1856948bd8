"""Formatting a spec, with a check that the new text parses to the same statements."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from pdpdsl.base.diagnostics import Log, Span, SpecError, fault
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.printing.as_pdp import write_pdp
from pdpdsl.frontend.syntax.printing.as_yaml import write_yaml
from pdpdsl.frontend.syntax.printing.comments import attach, find_comments
from pdpdsl.frontend.syntax.printing.page import Page
from pdpdsl.frontend.syntax.reader import is_yaml, read_statements
from pdpdsl.frontend.syntax.source import Source


def formatted(source: Source, target: Path) -> str:
    """The text for `target`, in the spelling that its ending tells."""
    statements = _statements(source)
    if is_yaml(target) and _has_anchors(source):
        return source.text  # the tree has each alias written out, which is not what the author wants
    page = Page(source)
    commented, last_comments = attach(statements, source)
    (write_yaml if is_yaml(target) else write_pdp)(page, commented)
    page.begin(last_comments)
    page.comments_before(math.inf, 0)
    written = Source(str(target), page.text and page.text + "\n", source.folder)
    _verify(source, statements, written)
    return written.text


def says_the_same(one: Source, other: Source) -> bool:
    """Whether two files hold the same statements, in whatever spelling and order."""
    try:
        return _said(_statements(one)) == _said(_statements(other))
    except SpecError:
        return False


def _said(statements: Iterable[tree.Node]) -> Counter[tree.Node]:
    """Settings count one by one, however they are shared among statements."""
    said: Counter[tree.Node] = Counter()
    for node in statements:
        if isinstance(node, tree.Settings):
            said.update(replace(node, span=line.span, assignments=(line,)) for line in node.assignments)
        else:
            said[node] += 1
    return said


def _statements(source: Source) -> tuple[tree.Node, ...]:
    log = Log()
    statements = read_statements(source, log)
    log.stop_if_failed()
    return statements


def _has_anchors(source: Source) -> bool:
    if not is_yaml(Path(source.name)):
        return False
    from pdpdsl.frontend.syntax.yaml_document import has_anchors  # only those who write YAML wait for PyYAML

    return has_anchors(source.text)


def _verify(source: Source, statements: tuple[tree.Node, ...], written: Source) -> None:
    log = Log()
    lost = _said(statements) - _said(read_statements(written, log))
    if lost or log.failed:
        message = f"this cannot be written in `{Path(written.name).name}` with the same meaning"
        hint = "`pdpdsl check` may say why; in YAML a key stands only once, so join what is repeated"
        singles = (tree.Language, tree.Title)
        again = [node for kind in singles for node in [s for s in statements if isinstance(s, kind)][1:]]
        span = next((node.span for node in (*lost, *again)), Span(source.name))
        raise fault("cannot-format", message, span, hint)
    kept = {comment.text for comment in find_comments(written)}
    for comment in find_comments(source):
        if comment.text not in kept:
            span = Span(
                source.name, comment.line, comment.column, len(comment.text), source.line(comment.line)
            )
            raise fault("cannot-format", "this comment would be lost", span, "move it to a line of its own")
