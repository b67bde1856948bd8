"""The algebra of a spec: its `var`, `let`, `constraint` and objective statements."""

from collections.abc import Sequence
from dataclasses import replace

from pdpdsl.base.diagnostics import Span, SpecError, fault, listed, suggestion
from pdpdsl.frontend.blocks.catalog import BLOCKS
from pdpdsl.frontend.semantics.arithmetic import added, as_linear
from pdpdsl.frontend.semantics.combinations import combinations
from pdpdsl.frontend.semantics.environment import Environment
from pdpdsl.frontend.semantics.memo import each
from pdpdsl.frontend.semantics.scope import Scope
from pdpdsl.frontend.semantics.terms import expression_by_terms
from pdpdsl.frontend.semantics.varying import refuse_running_future
from pdpdsl.frontend.syntax import tree
from pdpdsl.frontend.syntax.vocabulary import VARIABLE_TYPES
from pdpdsl.ir.indices import Frame
from pdpdsl.ir.linear import Linear
from pdpdsl.ir.program import SIDES, Expression, Objective, Rule, UncertainLimit, Variable
from pdpdsl.ir.uncertain_program import UncertainProgram, UncertainRule
from pdpdsl.ir.uncertainty.values import Values

GRAND_TOTALS = ("cost", "revenue", "profit")


class Decisions:
    def __init__(self, names: Environment, program: UncertainProgram) -> None:
        self.names = names
        self.program = program

    def add_all(self) -> None:
        declared, log = self.names.symbols, self.names.log
        for name, statement in declared.values.items():
            if declared.kind_of(name) != "param":
                with log.attempt():
                    self.get(tree.Reference(statement.head.span, name))
        for constraint in declared.constraints.values():
            with log.attempt():
                self._constraint(constraint)
        for name, objective in declared.objectives.items():
            with log.attempt():
                formula = expression_by_terms(objective.head, objective.value, self._scope(objective.head))
                maximize = objective.kind == "maximize"
                self.program.objectives.append(Objective(name, objective.head.span, maximize, formula))

    def get(self, node: tree.Reference) -> Variable | Expression:
        if node.member is None:
            return self.names.memo.get(
                ("decision", node.name), node.name, node.span, lambda: self._new(node.name)
            )
        known = (*GRAND_TOTALS, *self.names.symbols.measures)
        if node.name == "total" and node.member not in known:
            hint = suggestion(node.member, known, f"it has {listed(known)}")
            raise fault("unknown-name", f"there is no `{node.path}`", node.span, hint)
        found = self.program.variables.get(node.path) or self.program.expressions.get(node.path)
        if found is not None:
            return found
        if self.names.log.failed:  # its block has a fault of its own
            raise SpecError()
        if block := self.names.symbols.blocks.get(node.name):
            hint = f"give `{node.name}` a `{BLOCKS[block.kind].variables[node.member].needs}`"
            raise fault("unknown-name", f"`{node.name}` has no `{node.member}`", node.span, hint)
        raise fault(
            "unknown-name", f"`{node.path}` covers the network blocks, and the spec has none", node.span
        )

    def _scope(self, head: tree.Head) -> Scope:
        scope = Scope(self.names, owner=head.name.text, takes_variables=True)
        indices = self.names.sets.indices(head.binders)
        refuse_running_future(indices, f"`{head.path}`", head.span)
        frame, _ = combinations(scope, indices, head.filters, head.span)
        return scope.over(frame.distinct()[0])

    def _new(self, name: str) -> Variable | Expression:
        statement = self.names.symbols.values[name]
        scope = self._scope(statement.head)
        if isinstance(statement, tree.Var):
            return self._variable(statement, scope)
        if not statement.head.binders:
            self.program.expressions[name] = expression_by_terms(statement.head, statement.value, scope)
            return self.program.expressions[name]
        value = scope.value(statement.value)
        frame = _keyed(scope.frame, statement.head.span)
        found = Expression(
            name, statement.head.span, frame, (as_linear(value),), is_data=isinstance(value, Values)
        )
        self.program.expressions[name] = found
        return found

    def _variable(self, statement: tree.Var, scope: Scope) -> Variable:
        name, kind = statement.head.name.text, statement.type.text if statement.type else "real"
        if statement.type and kind not in VARIABLE_TYPES:
            hint = suggestion(kind, VARIABLE_TYPES, f"the types are {listed(VARIABLE_TYPES)}")
            raise fault("unknown-name", f"there is no type `{kind}`", statement.type.span, hint)
        operators = [bound.operator for bound in statement.bounds]
        if len(set(operators)) < len(operators):
            raise fault("wrong-value", "a variable has one bound on each side", statement.bounds[-1].span)
        frame = _keyed(scope.frame, statement.head.span)
        written = each(lambda bound: scope.data(bound.value), statement.bounds)
        limits = [
            self.program.add_limit(UncertainLimit(name, bound.span, frame, SIDES[bound.operator], values))
            for bound, values in zip(statement.bounds, written, strict=True)
        ]
        lower = limits[operators.index(">=")] if ">=" in operators and kind in ("real", "integer") else None
        signed = lower is not None and lower.written.is_crisp and bool((lower.written.constant < 0).any())
        variable = self.program.add_variable(name, statement.head.span, frame, kind, signed)
        if lower is not None:
            self.program.lower_bounds[lower] = name
        for limit in limits:
            self.program.keep_to(limit, variable.at(frame), is_bound=True)
        return variable

    def _constraint(self, statement: tree.Formula) -> None:
        scope, comparison = self._scope(statement.head), statement.value
        operators = _operators(comparison)
        assert isinstance(comparison, tree.Comparison)
        sides = each(scope.value, comparison.operands)
        frame, span = _keyed(scope.frame, statement.head.span), statement.head.span
        for operator, one, other in zip(operators, sides, sides[1:], strict=False):
            if isinstance(one, Values) and isinstance(other, Linear):  # `10 <= x` is a requirement on x
                one, other, operator = other, one, {"<=": ">=", ">=": "<=", "==": "=="}[operator]
            difference = as_linear(added((1, -1), (one, other), scope, comparison.span))
            left, right = replace(difference, constant=Values.repeated(0, scope.size)), -difference.constant
            if operator in SIDES:
                limit = UncertainLimit(scope.owner, span, frame, SIDES[operator], right)
                self.program.keep_to(self.program.add_limit(limit), left)
            elif difference.is_crisp:
                self.program.rules.append(Rule(scope.owner, span, frame, left, "==", right.constant))
            elif self.names.futures and not (right.fuzzy.any() or left.coefficients.fuzzy.any()):
                limit = UncertainLimit(scope.owner, span, frame, SIDES[">="], right)  # one number a future
                self.program.rules.append(UncertainRule(left, "==", self.program.add_limit(limit)))
            else:
                message = "no plan can equal an uncertain value, so `==` has no crisp form here"
                hint = "use `<=` or `>=`, or take one number with `expected(…)`"
                raise fault("no-crisp-form", message, comparison.span, hint)


def _operators(node: tree.Node) -> Sequence[str]:
    if not isinstance(node, tree.Comparison):
        hint = "write two constraints for `and`; a condition goes in the brackets, after `if`"
        message = "a constraint compares two sides with `<=`, `>=` or `==`"
        raise fault("not-a-constraint", message, node.span, hint if isinstance(node, tree.Logic) else None)
    for operator in node.operators:
        if operator not in ("<=", ">=", "=="):
            hint = (
                f"write `{operator}=`" if operator in "<>" else "it can stand only in a condition, after `if`"
            )
            raise fault("not-a-constraint", f"a constraint cannot use `{operator}`", node.span, hint)
    return node.operators


def _keyed(frame: Frame, span: Span) -> Frame:
    """Results name an index after its set, unless that set stands twice."""
    sets = [index.set for index in frame.indices]
    names = [index.set.name if sets.count(index.set) == 1 else index.name for index in frame.indices]
    if "value" in names:
        raise fault(
            "reserved-name", "no index may be named `value`", span, "results use that word for the numbers"
        )
    return frame.renamed(names if len(set(names)) == len(names) else frame.names)
