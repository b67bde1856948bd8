"""Name resolution: which symbol each word of a spec refers to.

It reads the syntax tree alone, so it needs no tables and works on a spec with faults. Compiling does not run
it. The rules are the evaluator's: in square brackets a word is a running index or else a label, and in a
formula it is a param, a variable or a `let`. Labels and unknown names refer to no symbol.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from pdpdsl.base.diagnostics import Span
from pdpdsl.frontend.semantics.changes import set_changed
from pdpdsl.frontend.semantics.cross_reference import CrossReference, Symbol, SymbolKind
from pdpdsl.frontend.semantics.implied import evaluated_parts
from pdpdsl.frontend.semantics.symbol_table import SymbolTable
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.vocabulary import ATTRIBUTES, EXTENT_ATTRIBUTES, RECIPE_ATTRIBUTES, VARIABLES

# The running indices by name. One that is written as a set alone, as in `[plant]`, is that set's symbol.
Indices = Mapping[str, Symbol]


@dataclass(frozen=True)
class _Context:
    """What a formula can see besides the spec's global names."""

    indices: Indices = field(default_factory=dict)
    block: str | None = None
    choices: tuple[str, ...] = ()  # words such as `lost`, where an attribute takes one of them


def resolve_names(table: SymbolTable) -> CrossReference:
    resolver = _Resolver(table)
    for statement in table.statements:
        resolver.statement(statement)
    for symbol in resolver.symbols:  # a YAML alias repeats the spans of its anchor
        uses = set(symbol.uses) - {symbol.definition}
        symbol.uses = sorted(filter(None, uses), key=lambda span: (span.file, span.start))
    return CrossReference(tuple(resolver.symbols))


class _Resolver:
    def __init__(self, table: SymbolTable) -> None:
        self.symbols: list[Symbol] = []
        self._table = table
        self._sets = self._declared(SymbolKind.SET, table.sets)
        self._blocks = self._declared(SymbolKind.BLOCK, table.blocks)
        self._scenarios = self._declared(SymbolKind.SCENARIO, table.scenarios)
        self._constraints = self._declared(SymbolKind.CONSTRAINT, table.constraints)
        self._objectives = self._declared(SymbolKind.OBJECTIVE, table.objectives)
        self._values = {
            name: self._define(SymbolKind(table.kind_of(name) or ""), node.head.name, node)
            for name, node in table.values.items()
        }
        self._members: dict[str, Symbol] = {}  # of blocks, by their dotted names
        self._indices: dict[int, Indices] = {}  # of statements, by the node's identity

    # Definitions

    def _define(self, kind: SymbolKind, name: tree.Word, node: tree.Node) -> Symbol:
        self.symbols.append(Symbol(kind, name.text, node, _name_span(name)))
        return self.symbols[-1]

    def _declared(
        self,
        kind: SymbolKind,
        nodes: Mapping[str, tree.SetDeclaration | tree.Block | tree.Scenario | tree.Formula],
    ) -> dict[str, Symbol]:
        return {
            name: self._define(kind, node.head.name if isinstance(node, tree.Formula) else node.name, node)
            for name, node in nodes.items()
        }

    def _member(self, block_name: str | None, name: str) -> Symbol | None:
        """A block's attribute or variable. An attribute is defined by its line without brackets, if any."""
        path, block = f"{block_name}.{name}", self._table.blocks.get(block_name or "")
        if block is None or path in self._members:
            return self._members.get(path)
        defined = self._table.definition(block.kind)
        if name in (*VARIABLES[block.kind], *defined.totals):
            symbol = Symbol(SymbolKind.BLOCK_VARIABLE, path, block, None)
        elif name in (*defined.attributes, *EXTENT_ATTRIBUTES):
            lines = (line for line in block.attributes if line.head.path == name)
            line = min(lines, key=lambda one: (bool(one.head.binders), one.merged), default=None)
            definition = _name_span(line.head.name) if line else None
            symbol = Symbol(SymbolKind.ATTRIBUTE, path, line or block, definition)
        else:
            return None
        self.symbols.append(symbol)
        return self._members.setdefault(path, symbol)

    def _bind(self, binders: Iterable[tree.Binder], running: Indices) -> Indices:
        """Add the indices that binders introduce. Their words may also name indices that already run."""
        indices = dict(running)
        for binder in binders:
            name, members = binder.name, binder.set
            over = None if members.quoted else running.get(members.text) or self._sets.get(members.text)
            _use(over, members)
            if name.span == members.span:
                if over:  # otherwise it is a label, as in `cost[steel]`
                    indices[name.text] = over
            elif name.text in running:
                _use(running[name.text], name)
            else:
                indices[name.text] = self._define(SymbolKind.INDEX, name, binder)
        return indices

    def _own_indices(self, node: tree.Block | tree.Formula | tree.Var) -> Indices:
        """Those in a statement's brackets or header. A scenario's line sees the same symbols."""
        if id(node) not in self._indices:
            if isinstance(node, tree.Block):
                period = {"period": self._sets["period"]} if "period" in self._sets else {}
                self._indices[id(node)] = {**period, **self._bind((one.binder for one in node.places), {})}
            else:
                self._indices[id(node)] = self._bind(node.head.binders, {})
        return self._indices[id(node)]

    def _implied_indices(self, value: tree.Node) -> Indices:
        """Those that a value without brackets takes from the params and tables in it."""
        indices: dict[str, Symbol] = {}
        waiting, seen = [value], set[str]()
        while waiting:
            for node in evaluated_parts(waiting.pop()):
                name = tree.bare_word(node) or ""
                param = self._table.values.get(name)
                if isinstance(node, tree.Call) and node.function == "table":
                    indices = {**self._sets, **indices}  # only its file can tell which sets are its keys
                elif isinstance(param, tree.Formula) and param.kind == "param" and name not in seen:
                    seen.add(name)
                    indices = {**self._own_indices(param), **indices}
                    waiting += [] if param.head.binders else [param.value]
        return indices

    def _running_in(self, node: tree.Formula | tree.Var) -> Indices:
        if isinstance(node, tree.Formula) and node.kind == "param" and not node.head.binders:
            return self._implied_indices(node.value)
        return self._own_indices(node)

    # Statements. A name that is declared a second time counts as a use of the first.

    def statement(self, node: tree.Node) -> None:
        match node:
            case tree.SetDeclaration():
                for word in filter(None, (node.name, node.parent)):
                    _use(self._sets.get(word.text), word)
                self._set_value(node.value)
            case tree.Block():
                _use(self._blocks.get(node.name.text), node.name)
                self._own_indices(node)
                for line in node.attributes:
                    self._attribute(node, line.head.name, line)
            case tree.Formula() | tree.Var():
                spaces = {
                    "constraint": self._constraints,
                    "minimize": self._objectives,
                    "maximize": self._objectives,
                }
                _use(spaces.get(tree.keyword_of(node), self._values).get(node.head.path), node.head.name)
                if node.head.within:
                    _use(self._sets.get(node.head.within.text), node.head.within)
                parts = [one.value for one in node.bounds] if isinstance(node, tree.Var) else [node.value]
                self._formulas((*node.head.filters, *parts), _Context(self._running_in(node)))
            case tree.Commit(head=head):
                self._reference(node.variable, _Context())
                block = self._table.blocks.get(head.name.text)
                running = self._bind(head.binders, self._own_indices(block) if block else {})
                self._formulas(head.filters, _Context(running))
            case tree.Scenario():
                _use(self._scenarios.get(node.name.text), node.name)
                for line in node.assignments:
                    self._change(line)

    def _attribute(self, block: tree.Block, name: tree.Word, line: tree.Assignment) -> None:
        _use(self._member(block.name.text, name.text), name)
        running = self._own_indices(block)
        if name.text in RECIPE_ATTRIBUTES and not line.head.binders:  # its value brings one more index
            running = {**self._implied_indices(line.value), **running}
        defined = ATTRIBUTES[block.kind].get(name.text)
        self._assignment(line, _Context(running, block.name.text, defined.choices if defined else ()))

    def _change(self, line: tree.Assignment) -> None:
        head, table = line.head, self._table
        if head.member is not None:
            if block := table.blocks.get(head.name.text):
                _use(self._blocks[head.name.text], head.name)
                self._attribute(block, head.member, line)
        elif changed := set_changed(head, table):
            _use(self._sets[changed], head.name)
            self._set_value(line.value)
        else:
            declared = table.values.get(head.path)
            _use(self._values.get(head.path), head.name)
            self._assignment(line, _Context(self._running_in(declared) if declared else {}))

    def _assignment(self, line: tree.Assignment, context: _Context) -> None:
        context = replace(context, indices=self._bind(line.head.binders, context.indices))
        self._formulas(line.head.filters, replace(context, choices=()))
        self._formula(line.value, context)

    def _set_value(self, node: tree.Node) -> None:
        if isinstance(node, tree.Sum):
            for term in node.terms:
                self._set_value(term)
        elif isinstance(node, tree.Subset):
            self._formulas(node.filters, _Context(self._loops([node.binder], {})))
        elif isinstance(node, tree.Call):
            self._formula(node, _Context())
        else:
            self._set(node)

    # Expressions

    def _formulas(self, nodes: Iterable[tree.Node], context: _Context) -> None:
        for node in nodes:
            self._formula(node, context)

    def _formula(self, node: tree.Node, context: _Context) -> None:
        match node:
            case tree.Reference():
                self._reference(node, context)
            case tree.Call():
                self._call(node, context)
            case tree.Generator():
                context = replace(context, indices=self._loops(node.binders, context.indices))
                self._formulas((node.body, *node.filters), context)
            case tree.Comparison():
                for operator, side in zip(("", *node.operators), node.operands, strict=True):
                    if operator in ("in", "not in"):
                        self._set(side)
                    else:
                        self._member_or_value(side, replace(context, choices=()), may_be_label=False)
            case tree.Mapping():
                self._formulas((entry.value for entry in node.entries), context)
            case tree.Sum(terms=parts) | tree.Logic(operands=parts) | tree.Sequence(items=parts):
                self._formulas(parts, context)
            case tree.Binary(left=one, right=other) | tree.Weighted(value=one, weight=other):
                self._formulas((one, other), context)

    def _loops(self, binders: Iterable[tree.Binder], running: Indices) -> Indices:
        """After `for`, the index is always a new one, and what follows `in` is always a set."""
        return {**running, **self._bind(binders, {})}

    def _reference(self, node: tree.Reference, context: _Context) -> None:
        if node.member is None:
            if node.name.casefold() not in context.choices:
                _use(self._values.get(node.name) or context.indices.get(node.name), node)
        elif node.name == "data":
            _use(self._member(context.block, "data"), node)
        else:
            _use(self._blocks.get(node.name), node)
            _use(self._member(node.name, node.member), tree.Word(node.member_span or node.span, node.member))
        for subscript in node.subscripts or ():
            self._member_or_value(subscript, replace(context, choices=()), may_be_label=True)

    def _member_or_value(self, node: tree.Node, context: _Context, *, may_be_label: bool) -> None:
        """Where a member of a set can stand, a running index hides a param of its name."""
        word = tree.bare_word(node)
        if isinstance(node, tree.Sum) and node.signs[0] > 0:  # a step, as in `t - lead`
            self._member_or_value(node.terms[0], context, may_be_label=may_be_label)
            self._formulas(node.terms[1:], context)
        elif word is not None and (may_be_label or word in context.indices):
            _use(context.indices.get(word), node)
        else:
            self._formula(node, context)

    def _call(self, node: tree.Call, context: _Context) -> None:
        if node.function == "table":
            for option in node.keywords:
                self._table_option(option, context)
            return
        for argument in (*node.arguments, *(keyword.value for keyword in node.keywords)):
            if node.function in ("first", "last", "size"):
                self._set(argument)
            elif node.function in ("position", "distance"):
                self._member_or_value(argument, context, may_be_label=False)
            else:
                self._formula(argument, context)

    def _table_option(self, option: tree.Keyword, context: _Context) -> None:
        """`across` names an index or a set, and so may the new names in `columns`. The rest is the file's."""
        words: list[tree.Node] = []
        if option.name == "default":
            self._formula(option.value, context)
        elif option.name == "where":
            self._formula(option.value, _Context())
        elif option.name == "across":
            words = [option.value]
        elif option.name == "columns" and isinstance(option.value, tree.Mapping):
            words = [entry.value for entry in option.value.entries]
        for word in words:
            name = tree.label_text(word) or ""
            _use(context.indices.get(name) or self._sets.get(name), word)

    def _set(self, node: tree.Node) -> None:
        _use(self._sets.get(tree.bare_word(node) or ""), node)


def _use(symbol: Symbol | None, node: tree.Node) -> None:
    if symbol is not None:
        symbol.uses.append(_name_span(node))


def _name_span(node: tree.Node) -> Span:
    """The node's name alone, without what follows it in a reference, and without quotation marks."""
    span = node.span
    if isinstance(node, tree.Reference):
        return replace(span, length=len(node.name), later_end=None)
    name, start = tree.label_text(node) or "", span.column - 1
    written = span.excerpt[start : start + span.length]
    if written in tree.OWN_SETS or (offset := written.rfind(name)) < 0:  # as `periods` declares `period`
        return span
    return replace(span, column=span.column + offset, length=len(name), later_end=None)
