"""A network block as data: its indices, the combinations that exist, and its attributes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING, TypeVar

from pdpdsl.base.diagnostics import Span, fault, listed, suggestion
from pdpdsl.frontend.blocks.definition import Varies
from pdpdsl.frontend.semantics.brackets import read_brackets
from pdpdsl.frontend.semantics.changes import Given
from pdpdsl.frontend.semantics.combinations import combinations
from pdpdsl.frontend.semantics.implied import implied_indices
from pdpdsl.frontend.semantics.memo import each
from pdpdsl.frontend.semantics.params import Param, ParamClause
from pdpdsl.frontend.semantics.scope import Scope
from pdpdsl.frontend.semantics.symbol_table import repeated
from pdpdsl.frontend.semantics.tables.by_future import listed_in_every_future
from pdpdsl.frontend.semantics.tables.calls import TableCall
from pdpdsl.frontend.semantics.tables.keys import entries_of
from pdpdsl.frontend.semantics.varying import refuse_running_future
from pdpdsl.frontend.semantics.varying_params import param_of
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.vocabulary import EXTENT_ATTRIBUTES, VARIABLES
from pdpdsl.ir.indices import Frame, Index
from pdpdsl.ir.uncertainty.futures import Futures

if TYPE_CHECKING:
    from pdpdsl.frontend.semantics.environment import Environment

Result = TypeVar("Result")
SET_KINDS = {"items": "items", "at": "echelon", "from": "echelon", "to": "echelon", "resources": "set"}
LEFT_OUT = {
    Varies.SHARED: ("items",),
    Varies.POOLED: ("items", "by"),
    Varies.ORDER: ("by",),
    Varies.ONCE: ("period",),
}


class NetworkBlock:
    def __init__(self, node: tree.Block, environment: Environment) -> None:
        self.node = node
        self.name, self.kind, self.span = node.name.text, node.kind, node.name.span
        self.definition = environment.symbols.definition(node.kind)
        self._environment = environment
        places = [place for place in node.places if (node.kind, place.role) != ("sites", "by")]
        self.is_by_period = len(places) < len(node.places)
        if self.is_by_period:
            self._check_by_period(node.places[-1].binder)
        indices = each(self._place, places)
        # By the header's word that introduces each: items, at, from, to, by, and period.
        self.roles = {place.role: index for place, index in zip(places, indices, strict=True)}
        if "period" in environment.sets:
            self.roles["period"] = Index("period", environment.sets.get("period", self.span))
        self.indices = tuple(self.roles.values())
        self.names = [index.name for index in self.indices]
        for place in places:
            self._check_name(place.binder)

    def indices_of(self, attribute: str) -> tuple[Index, ...]:
        varies = self.definition.attributes[attribute].varies
        left_out = tuple(self.roles) if varies is Varies.SINGLE else LEFT_OUT.get(varies, ())
        if self.is_by_period and self.definition.attributes[attribute].follows_periods:
            left_out = tuple(role for role in left_out if role != "period")
        return tuple(index for role, index in self.roles.items() if role not in left_out)

    def check_member(self, node: tree.Reference) -> str:
        if node.member not in self.definition.attributes:
            known = [*VARIABLES[self.kind], "total", *self.definition.totals[1:], *self.definition.attributes]
            hint = suggestion(node.member or "", known, f"it has {listed(known, most=20)}")
            raise fault("unknown-name", f"`{self.name}` has no `{node.member}`", node.span, hint)
        return str(node.member)

    def data(self, asked_at: Span) -> TableCall | None:
        return self._once("data", asked_at, self._data)

    def extent(self, asked_at: Span) -> Frame:
        """The combinations that exist, in the sets' order."""
        return self._once("where", asked_at, self._extent)

    def unlisted(self) -> list[Index]:
        """The indices that the block's data has no column for."""
        listed_names = self._listed(replace(self._scope("where"), lacking=self.indices)).names
        return [index for index in self.indices if index.name not in listed_names]

    def attribute(self, name: str, asked_at: Span) -> Param:
        indices = self.indices_of(name)
        return self._once(name, asked_at, lambda: self._param(name, indices, self._given(name)))

    def is_filled_by(self, data: TableCall, attribute: str) -> bool:
        """Whether the language of the file that names the table lets a column fill this attribute."""
        symbols = self._environment.symbols
        language = symbols.language_at(data.span) or symbols.language_at(self.span) or 1
        return language >= self.definition.attributes[attribute].since

    @property
    def futures(self) -> Futures | None:
        return self._environment.futures

    def is_given(self, name: str) -> bool:
        return bool(self.attribute(name, self.span).clauses)

    def recipes(self, asked_at: Span, name: str = "uses") -> list[Param]:
        """An attribute like `uses`, once for each set of inputs. The input is the second index."""
        return self._once(name, asked_at, lambda: self._recipes(name))

    def all_of_kind(self, kind: str) -> list[NetworkBlock]:
        """The spec's blocks, in their order."""
        names = self._environment
        return [
            names.block(name, self.span) for name, one in names.symbols.blocks.items() if one.kind == kind
        ]

    def _once(self, name: str, asked_at: Span, build: Callable[[], Result]) -> Result:
        return self._environment.memo.get((self, name), f"{self.name}.{name}", asked_at, build)

    def _place(self, place: tree.Place) -> Index:
        word = place.binder.set
        members = self._environment.sets.get(word.text, word.span)
        kind = SET_KINDS.get(place.role)
        if kind and members.root.kind != kind:
            message = f"expected a set declared with `{kind}`, but `{word.text}` has `{members.root.kind}`"
            raise fault("wrong-set", message, word.span, f"a header reads {self.definition.form}")
        index = Index(place.binder.name.text, members)
        refuse_running_future([index], "a block", word.span)
        return index

    def _check_by_period(self, binder: tree.Binder) -> None:
        if (binder.name.text, binder.set.text) != ("period", "period"):
            hint = "write `by period`, for sites that open and close over time"
            raise fault("wrong-set", "`sites` can only be by `period`", binder.span, hint)
        if "period" not in self._environment.sets:
            hint = "add a line such as `periods = 1..12`, or leave `by period` out"
            raise self._environment.symbols.unknown("set", "period", binder.span, (), hint)

    def _check_name(self, binder: tree.Binder) -> None:
        name = binder.name.text
        if name == "value":
            raise fault("reserved-name", "no index may be named `value`", binder.span, "rename it with `as`")
        if self.names.count(name) > 1:
            hint = (
                f"give each its own name: `{binder.set.text} as origin`, `{binder.set.text} as destination`"
            )
            raise fault("repeated-index", f"`{self.name}` has two indices named `{name}`", binder.span, hint)

    def _scope(self, name: str) -> Scope:
        defined = self.definition.attributes.get(name)  # `where` has no definition
        return Scope(
            self._environment,
            owner=f"{self.name}.{name}",
            attribute=name,
            block=self,
            absent_is_zero=defined is not None and defined.absent_is_zero,
            words=defined.choices if defined else (),
        )

    def _given(self, name: str) -> list[Given]:
        """What sets an attribute, earliest first: its column in the data, the block, then the scenarios."""
        own = [line for line in self.node.attributes if line.head.name.text == name]
        given = [Given(line, self._environment, 0) for line in own]
        data = self.data(self.span) if name not in EXTENT_ATTRIBUTES else None
        is_whole = any(
            not line.head.binders or (data and self.definition.attributes[name].brackets) for line in own
        )
        if data and not is_whole and data.has_value(name) and self.is_filled_by(data, name):
            head = tree.Head(data.span, tree.Word(data.span, name))
            line = tree.Assignment(data.span, head, tree.Reference(data.span, "data", name))
            given.insert(0, Given(line, self._environment, -1))
        return given + self._environment.changes_to(f"{self.name}.{name}")

    def _latest(self, name: str) -> Given | None:
        given = self._given(name)
        for earlier, later in pairwise(given):
            if earlier.layer == later.layer:
                raise repeated(f"`{name}`", later.line.span, earlier.line.span)
        return given[-1] if given else None

    def _data(self) -> TableCall | None:
        if (given := self._latest("data")) is None:
            return None
        value = given.line.value
        if not (isinstance(value, tree.Call) and value.function == "table") or given.line.head.binders:
            raise fault("wrong-value", 'write it as `data = table("file.csv")`', value.span)
        data = self._environment.files.open(value)
        if data.column and not data.across and data.table.find(data.column.text) is None:
            data.value_columns(data.column.text, data.column.span)  # it may be renamed, or fuzzy
        return data

    def _extent(self) -> Frame:
        scope = replace(self._scope("where"), lacking=self.indices)
        frame, filters = self._listed(scope), []
        if where := self._latest("where"):
            brackets = read_brackets(where.line.head, self.indices, self._environment.sets, scope.owner)
            if not brackets.covers_all:
                raise fault(
                    "wrong-indices", "`where` is one condition for the whole block", where.line.head.span
                )
            scope = replace(scope, names=where.names, aliases=brackets.aliases, axes=tuple(brackets.aliases))
            filters.append(where.line.value)
        if "to" in self.roles and self.roles["from"].set.root is self.roles["to"].set.root:
            ends = tuple(tree.Reference(self.span, self.roles[role].name) for role in ("from", "to"))
            filters.insert(0, tree.Comparison(self.span, ("!=",), ends))
        rest = [index for index in self.indices if index not in frame.indices]
        frame, _ = combinations(replace(scope, frame=frame, lacking=()), rest, filters, self.span)
        return frame.only(self.names).sorted_distinct()

    def _listed(self, scope: Scope) -> Frame:
        """The combinations in the block's data, over the indices that it has columns for."""
        if (data := self.data(self.span)) is None:
            return Frame()
        keys = listed_in_every_future(data, scope)
        frame = Frame(size=keys.size)
        for index in self.indices:
            if index.name in keys.names:
                frame = frame.with_column(index, keys.set_of(index.name).convert(keys[index.name], index.set))
        return frame.where(frame.inside)

    def _param(self, name: str, indices: Sequence[Index], given: Sequence[Given]) -> Param:
        defined = self.definition.attributes[name]
        is_set = any(one.layer <= 0 for one in given) and not defined.absent_is_zero
        default = None if is_set else defined.default
        param = param_of(f"{self.name}.{name}", self.span, indices, given, self._scope(name), default)
        bracketed = {one.line.head.span for one in given if one.line.head.binders}
        for clause in param.clauses:
            if clause.brackets.covers_all and clause.span in bracketed:
                self._warn_of_further_keys(param, clause)
        return param

    def _warn_of_further_keys(self, param: Param, clause: ParamClause) -> None:
        """The brackets say what a value varies with, but a table's keys count even if they go unnamed."""
        nodes = list(tree.walk(clause.value))
        summed = {id(n) for node in nodes if isinstance(node, tree.Generator) for n in tree.walk(node)}
        scope = clause.scope_of(Frame.empty(param.indices), param.indices, False)
        named = [index.name for index in clause.brackets.aliases.values()]
        for node in nodes:
            if isinstance(node, tree.Call) and node.function == "table" and id(node) not in summed:
                call = self._environment.files.open(node)
                keys = entries_of(call, scope).keys
                if further := [
                    one.name for one in keys.indices if one.name not in named and not one.set.is_future
                ]:
                    message = (
                        f"`{param.name}` also varies with {listed(further)}, by the keys of {call.file}, "
                        f"though its brackets name only {listed(named)}"
                    )
                    hint = f"add {listed(further)} to the brackets, or leave the brackets off"
                    self._environment.log.warn("wrong-indices", message, clause.span, hint)

    def _recipes(self, name: str) -> list[Param]:
        by_input: dict[Index, list[Given]] = {}
        find = self._resources if "resource" in self.definition.attributes[name].brackets else self._inputs
        for given in self._given(name):
            for index in find(name, given, list(by_input)):
                known = next((other for other in by_input if other.set is index.set), index)
                by_input.setdefault(known, []).append(given)
        item, *rest = self.indices

        def param(index: Index) -> Param:
            return self._param(name, self.indices if index in rest else (item, index, *rest), by_input[index])

        return each(param, by_input)

    def _resources(self, name: str, given: Given, known: list[Index]) -> list[Index]:
        """The set of resources that one `takes` is about. It may be the one that the block is by."""
        head, sets = given.line.head, self._environment.sets
        shared = {block.indices[0].set.root: None for block in self.all_of_kind("resource")}
        named = [binder for binder in head.binders if binder.set.text in sets and not binder.set.quoted]
        found = [index for index in sets.indices_as_written(named) if index.set.root.kind == "set"]
        if by := self.roles.get("by"):
            if by.set.root not in shared:
                found = [index for index in found if index.set.root is not by.set.root]
            elif len(found) == 1 and found[0].set.root is by.set.root:
                found = []
            found = [index for index in found if index.name != by.name]
        if not found:
            scope = replace(self._scope(name), names=given.names, lacking=self.indices)
            found = [i for i in implied_indices(given.line.value, scope) if i.set.root.kind == "set"]
        if not found:
            options = known or [by if by and by.set.root is one else Index(one.name, one) for one in shared]
            labels = {binder.set.text for binder in head.binders} | {one.name for one in self.indices}
            found = [i for i in options if i.name in labels or not labels.isdisjoint(i.set.positions)]
            if not found and known:
                return known
            found = found or options
        if len(found) != 1:
            hint = f"name it after the item: `{name}[{self.names[0]}, machine] = …`"
            message = f"`{name}` needs one set of resources, declared with `set`"
            raise fault("wrong-indices", message, head.span, hint)
        return found

    def _inputs(self, name: str, given: Given, known: list[Index]) -> list[Index]:
        """The set of inputs that one `uses` is about, or of outputs. A scenario's line may be about all."""
        word, example = ("input", "material") if name == "uses" else ("output", "residue")
        head, sets = given.line.head, self._environment.sets
        named = [binder for binder in head.binders if binder.set.text in sets and not binder.set.quoted]
        found = [index for index in sets.indices_as_written(named) if index.set.root.kind == "items"]
        by = self.roles.get("by")
        is_by_items = by in found
        found = [index for index in found if index != by]
        if found and found[0].set.is_nested_with(self.indices[0].set) and len(named) == len(head.binders):
            found = found[1:] or ([] if found[0].name == self.names[0] else found)
        elif len(found) > 1:
            found = [index for index in found if not index.set.is_nested_with(self.indices[0].set)]
        if not found:
            scope = replace(self._scope(name), names=given.names, lacking=self.indices)
            found = [i for i in implied_indices(given.line.value, scope) if i.set.root.kind == "items"]
        if not found and by and is_by_items:  # each recipe is named after the one item that it uses
            return [by]
        if not found and known:
            labels = {binder.set.text for binder in head.binders[1:]}
            return [index for index in known if not labels.isdisjoint(index.set.positions)] or known
        if len(found) != 1:
            hint = f"name it after the item: `{name}[{self.names[0]}, {example}] = …`"
            raise fault(
                "wrong-indices", f"`{name}` needs one set of {word}s, declared with `items`", head.span, hint
            )
        return [Index(word if found[0].name in self.names else found[0].name, found[0].set)]
