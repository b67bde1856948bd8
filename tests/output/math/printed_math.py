"""Reads the text that `pdpdsl math` prints, and multiplies its formulas out with plain loops.

It uses nothing of pdpdsl: the formulas are parsed by Python's own `ast`.
"""

import ast
import itertools
import json
import math
import operator
import re
from dataclasses import dataclass, field

ONE = None  # the key of the constant in a linear expression, which is a dict from (variable, labels)


@dataclass
class Formula:
    text: str
    each: str = ""  # what follows "for each"


@dataclass
class Entry:
    section: str
    name: str
    note: str
    formulas: list = field(default_factory=list)


def entries_in(text):
    """Indentation tells an entry (0), a formula (4), its continuation (6) and its "for each" (8) apart."""
    lines, entries, section = text.splitlines()[2:], [], None
    for line, following in zip(lines, [*lines[1:], ""], strict=True):
        depth, line = len(line) - len(line.lstrip()), line.strip()
        if following.startswith("---"):
            section = line
        elif depth == 0 and ": " in line:
            entries.append(Entry(section, *line.split(": ", 1)))
        elif depth == 4:
            entries[-1].formulas.append(Formula(line))
        elif depth == 6:
            entries[-1].formulas[-1].text += " " + line
        elif depth == 8:
            entries[-1].formulas[-1].each = line.removeprefix("for each ")
        else:
            assert not line.strip("-") or line.startswith(
                ("Where a variable does not", "Every rule holds")
            ), line
    return entries


def parsed(text):
    return ast.parse(text.replace("'", "_prime"), mode="eval").body


def added(*parts):
    total = {}
    for key, value in itertools.chain.from_iterable(part.items() for part in parts):
        total[key] = total.get(key, 0) + value
    return total


def scaled(linear, factor):
    return {key: value * factor for key, value in linear.items()}


def number(linear):
    assert set(linear) <= {ONE}, f"{linear} is not a number"
    return linear.get(ONE, 0)


class PrintedModel:
    """`data` gives each symbol as a number or a function of labels, and `exists` what a block or rule has."""

    def __init__(self, text, data, exists):
        self.data, self.exists = data, exists
        entries = entries_in(text)
        self.sets = {
            one.name: json.loads(one.formulas[0].text)
            for one in entries
            if one.section == "Sets" and one.formulas
        }
        self.types, self.columns, self.definitions = {}, set(), {}
        self.constraints, self.objectives = [], {}
        for entry in entries:
            if entry.section == "Variables":
                self._declare(entry)
            elif entry.section not in ("Sets", "Data", "Uncertain limits", "Futures"):
                self._read(entry)

    def _declare(self, entry):
        (formula,) = entry.formulas
        self.types[entry.name] = entry.note.rpartition("; ")[2]
        self.columns |= {(entry.name, tuple(one.values())) for one in self._cases(entry.name, formula)}
        if isinstance(parsed(formula.text), ast.Compare):
            self.constraints.append((entry.name, formula))

    def _read(self, entry):
        if entry.name == "satisfaction":  # the compromise adds these rows when it is solved
            return
        for formula in entry.formulas:
            node = parsed(formula.text)
            if entry.note.startswith(("minimize", "maximize")):
                self.objectives[entry.name] = entry.note.startswith("maximize"), node
            elif entry.note.startswith(("its cost", "its revenue", "its `", "of all blocks", "a definition")):
                self.definitions[ast.unparse(node.left)] = node.comparators[0]
            else:
                self.constraints.append((entry.name, formula))

    def _cases(self, name, formula):
        """The labels of each case of a "for each", whose count must be the printed one."""
        each, _, remark = formula.each.partition(" (")
        binders = [re.fullmatch(r"(?:(\S+) in )?(\w+)", part).groups() for part in each.split(", ") if part]
        names = [own or members for own, members in binders]
        cases = [
            dict(zip(names, labels, strict=True))
            for labels in itertools.product(*(self.sets[members] for _, members in binders))
        ]
        if not remark:
            return cases
        exists = self.exists.get(name) or self.exists[name.partition(".")[0]]
        kept = [case for case in cases if exists(*case.values())]
        assert remark == f"{len(kept)} of {len(cases)} combinations)"
        return kept

    def rows(self):
        """Each case of each constraint: its name, its terms, and the least and most that they may sum to."""
        for name, formula in self.constraints:
            node = parsed(formula.text)
            sides = itertools.pairwise([node.left, *node.comparators])
            for (left, right), sense in zip(sides, node.ops, strict=True):
                for case in self._cases(name, formula):
                    terms = added(self.value(left, case), scaled(self.value(right, case), -1))
                    limit = -terms.pop(ONE, 0)
                    least, most = {
                        ast.LtE: (-math.inf, limit),
                        ast.GtE: (limit, math.inf),
                        ast.Eq: (limit, limit),
                    }[type(sense)]
                    yield name, {key: value for key, value in terms.items() if value}, least, most

    def value(self, node, running):
        match node:
            case ast.Constant():
                return {ONE: node.value}
            case ast.BinOp(op=ast.Add() | ast.Sub() as op):
                right = scaled(self.value(node.right, running), 1 if isinstance(op, ast.Add) else -1)
                return added(self.value(node.left, running), right)
            case ast.BinOp(op=ast.Mult()):
                right = self.value(node.right, running)  # a variable that does not exist needs no factor
                return right and scaled(right, number(self.value(node.left, running)))
            case ast.BinOp(op=ast.Div()):
                return scaled(self.value(node.left, running), 1 / number(self.value(node.right, running)))
            case ast.Call(func=ast.Name(id="sum"), args=[ast.GeneratorExp(elt=body, generators=loops)]):
                return added(*(self.value(body, case) for case in self._loop(loops, running)))
            case ast.Name(id=name) if name in self.data:
                return self._entry(name, ())
            case ast.Subscript(value=symbol, slice=inside):
                subscripts = inside.elts if isinstance(inside, ast.Tuple) else [inside]
                return self._entry(
                    ast.unparse(symbol), tuple(self._label(one, running) for one in subscripts)
                )
        return self.value(self.definitions[ast.unparse(node)], {})

    def _entry(self, name, labels):
        if name in self.types:
            return {(name, labels): 1} if (name, labels) in self.columns else {}
        given = self.data[name]
        return {ONE: given(*labels) if callable(given) else given}

    def _loop(self, loops, running):
        conditions = [condition for loop in loops for condition in loop.ifs]
        for labels in itertools.product(*(self.sets[loop.iter.id] for loop in loops)):
            case = running | {loop.target.id: label for loop, label in zip(loops, labels, strict=True)}
            if all(self._holds(condition, case) for condition in conditions):
                yield case

    def _holds(self, condition, running):
        (sense,), sides = condition.ops, (condition.left, *condition.comparators)
        left, right = (self._label(side, running) for side in sides)
        if isinstance(sense, ast.Eq):
            return left == right
        place = self.sets["period"].index
        return {ast.Gt: operator.gt, ast.LtE: operator.le}[type(sense)](place(left), place(right))

    def _label(self, node, running):
        """None for a period outside the horizon."""
        match node:
            case ast.Name(id=name):
                assert name in running or any(name in members for members in self.sets.values()), name
                return running.get(name, name)
            case ast.Call(func=ast.Name(id="last"), args=[members]):
                return self.sets[members.id][-1]
        periods, sign = self.sets["period"], {ast.Add: 1, ast.Sub: -1}[type(node.op)]
        place = periods.index(self._label(node.left, running)) + sign * number(
            self.value(node.right, running)
        )
        return periods[place] if 0 <= place < len(periods) else None


class PrintedFutures:
    """The same for a model with futures: a copy for each, which share what the text says is committed."""

    def __init__(self, text, data, exists):
        """`data["futures"]` gives each future's probability and its own data."""
        self._committed = {one.name for one in entries_in(text) if one.note.startswith("committed")}
        self._copies = [
            (future, chance, PrintedModel(text, data | own, exists))
            for future, (chance, own) in data["futures"].items()
        ]
        assert "what counts is its mean over the futures" in text
        self.types, self.objectives = self._copies[0][2].types, self._copies[0][2].objectives
        self.columns = {self._key(key, future) for future, _, one in self._copies for key in one.columns}

    def rows(self):
        for future, _, one in self._copies:
            for name, terms, least, most in one.rows():
                yield name, self._in(terms, future), least, most

    def value(self, node, running):
        return added(*(scaled(self._in(one.value(node, running), f), p) for f, p, one in self._copies))

    def _in(self, terms, future):
        return {self._key(key, future): value for key, value in terms.items()}

    def _key(self, key, future):
        return key if key is ONE or key[0] in self._committed else (key[0], (*key[1], future))
