"""The extensive form, written directly in highspy. Nothing here comes from pdpdsl."""

from dataclasses import dataclass, field

import highspy
import numpy as np

INF = highspy.kHighsInf
STATUSES = {"kOptimal": "optimal", "kInfeasible": "infeasible"}


@dataclass
class Case:
    """A random two-stage problem. Each kind adds `statements()` for its spec, and `value(form, data)`."""

    probabilities: np.ndarray
    risk_weight: float
    risk_level: float
    maximize: bool = False
    data: dict = field(default_factory=dict)  # name: (its sets, an array whose last axis is the future)
    commits: dict = field(default_factory=dict)  # variable: (what follows `commit`, a test of its labels)
    features: set = field(default_factory=set)

    @property
    def futures(self):
        return [f"f{number + 1}" for number in range(len(self.probabilities))]

    def give(self, name, sets, values, varies):
        """Where it does not vary, every future takes the first one's numbers."""
        values = values if varies else np.broadcast_to(values[..., :1], values.shape)
        self.data[name] = ([*sets, "future"] if varies else list(sets), values)

    def assignment(self, name):
        sets, values = self.data[name]
        numbers = (values if "future" in sets else values[..., 0]).tolist()
        return name.rpartition(".")[2] + (f"[{', '.join(sets)}]" if sets else "") + f" = {numbers}"

    def spec(self):
        lines = [
            "language 2",
            f"futures = [{', '.join(self.futures)}]",
            f"param probability[future] = {self.probabilities.tolist()}",
            *self.statements(),
            *(f"commit {text}" for text, _ in self.commits.values() if text),
            f"uncertainty {{ risk_weight = {self.risk_weight}; risk_level = {self.risk_level} }}",
        ]
        return "\n".join(lines) + "\n"

    def weighed(self, weights):
        """The data of one future, or their mean."""
        return {name: (values @ weights).round(10) for name, (_, values) in self.data.items()}

    def blend(self, values):
        """The objective, by Rockafellar and Uryasev's formula: its least is at one of the values."""
        return (1 - self.risk_weight) * (self.probabilities @ values) + self.risk_weight * self.cvar(values)

    def cvar(self, values):
        sign = -1 if self.maximize else 1
        costs = sign * np.asarray(values)
        excess = (costs[None] - costs[:, None]).clip(0) @ self.probabilities
        return sign * (costs + excess / (1 - self.risk_level)).min()


class Form:
    """Hands out one column for a committed variable, and a new one each time for any other."""

    def __init__(self, case, fixed=None):
        self.case, self.fixed, self.committed = case, fixed, {}
        self.highs = highspy.Highs()
        self.highs.silent()
        options = {"threads": 1, "mip_rel_gap": 0.0, "mip_feasibility_tolerance": 1e-7, "presolve": "off"}
        for option, value in options.items():
            self.highs.setOptionValue(option, value)

    def var(self, name, *labels, low=0.0, high=INF, whole=False):
        key, kind = (name, labels), highspy.HighsVarType(int(whole))
        if name not in self.case.commits or not self.case.commits[name][1](labels):
            return self.highs.addVariable(low, high, type=kind)
        if key not in self.committed:
            self.committed[key] = self.highs.addVariable(-INF, INF, type=kind)
            if self.fixed is not None:
                self.rule(self.committed[key] == self.fixed(name, labels))
        self.rule(low <= 1 * self.committed[key] <= high)
        return self.committed[key]

    def rule(self, row):
        self.highs.addConstr(row)

    def sum(self, terms):
        return sum(terms, highspy.highs.highs_linear_expression(0.0))

    def solve(self, objective):
        """The status and the optimum."""
        highspy.Highs.resetThreadScheduler(True)
        (self.highs.maximize if self.case.maximize else self.highs.minimize)(objective)
        status = STATUSES[self.highs.getModelStatus().name]
        return status, self.highs.getObjectiveValue() if status == "optimal" else None


def optimum(case):
    form, sign = Form(case), -1 if case.maximize else 1
    values = [case.value(form, case.weighed(one)) for one in np.eye(len(case.futures))]
    edge, tail = form.var("edge", low=-INF), []
    for value, chance in zip(values, case.probabilities, strict=True):
        beyond = form.var("beyond")
        form.rule(beyond >= sign * (value - edge))
        tail.append(sign * chance / (1 - case.risk_level) * beyond)
    mean = form.sum(chance * value for value, chance in zip(values, case.probabilities, strict=True))
    return form.solve((1 - case.risk_weight) * mean + case.risk_weight * (edge + form.sum(tail)))


def each_future(case, fixed=None):
    """Each one's optimum alone, or None. `fixed(name, labels)` gives the committed variables' values."""
    forms = [(Form(case, fixed), one) for one in np.eye(len(case.futures))]
    return [form.solve(case.value(form, case.weighed(one)))[1] for form, one in forms]


def plan_for_mean_data(case):
    """Its committed values, in the shape of `fixed`, or None."""
    form = Form(case)
    if form.solve(case.value(form, case.weighed(case.probabilities)))[0] != "optimal":
        return None
    return lambda name, labels: form.highs.val(form.committed[name, labels])


def draw_futures(rng):
    """The arguments that every case has."""
    weights = rng.integers(1, 8, rng.integers(2, 6))
    probabilities = (weights / weights.sum()).round(3)
    probabilities[-1] = round(1 - probabilities[:-1].sum(), 3)
    return probabilities, float(rng.choice([0, 0, 0, 0.3, 0.8, 1])), float(rng.choice([0.2, 0.5, 0.75, 0.95]))


def everywhere(labels):
    return True
