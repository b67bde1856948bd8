"""Random rows with futures, in which any coefficient, side or bound may vary."""

import numpy as np

from tests.futures.oracle.form import Case, draw_futures, everywhere


class Algebra(Case):
    def statements(self):
        for name, labels in self.sets.items():
            yield f"set {name} = [{', '.join(labels)}]"
        yield from (f"param {self.assignment(name)}" for name in self.data)
        bounds = "" if self.kinds["x"] in ("route", "binary") else " >= x_low[i], <= 6"
        yield f"var x[i in now]: {self.kinds['x']}{bounds}"
        yield f"var y[j in later]: {self.kinds['y']} >= y_low[j], <= y_high[j]"
        if "complete recourse" in self.features:
            yield "var over[row]\nvar under[row]"
        slack = " + under[r] - over[r]" * ("complete recourse" in self.features)
        left = f"sum(a[r, i] * x[i] for i in now) + sum(b[r, j] * y[j] for j in later){slack}"
        yield f"constraint within[r in row if r != first(row)]: side[r] - 9 <= {left} <= side[r]"
        yield f"constraint tied[r in row if r == first(row)]: {left} {self.first_sign} side[r]"
        yield "constraint few: sum(x[i] for i in now) <= most"
        fine = f" {'-' if self.maximize else '+'} 40 * sum(over[r] + under[r] for r in row)" * bool(slack)
        yield (
            f"{'maximize' if self.maximize else 'minimize'} worth: "
            f"base + sum(c[i] * x[i] for i in now) + sum(q[j] * y[j] for j in later){fine}"
        )

    def value(self, form, data):
        is_binary = self.kinds["x"] in ("route", "binary")
        x = [
            form.var("x", label, low=low, high=1 if is_binary else 6, whole=self.kinds["x"] != "real")
            for label, low in zip(self.sets["now"], data["x_low"] * (not is_binary), strict=True)
        ]
        y = [
            form.var("y", low=low, high=high, whole=self.kinds["y"] != "real")
            for low, high in zip(data["y_low"], data["y_high"], strict=True)
        ]

        def dot(numbers, columns):
            return form.sum(number * column for number, column in zip(numbers, columns, strict=True))

        total = dot(data["c"], x) + dot(data["q"], y) + float(data["base"])
        for r, side in enumerate(data["side"]):
            left = dot(data["a"][r], x) + dot(data["b"][r], y)
            if "complete recourse" in self.features:
                over, under = form.var("over"), form.var("under")
                left, total = left + under - over, total + (-40 if self.maximize else 40) * (over + under)
            form.rule(left <= side)
            if r or self.first_sign == "==":
                form.rule(left >= side - 9 * bool(r))
        form.rule(form.sum(x) <= data["most"])
        return total


def draw_algebra(seed):
    rng = np.random.default_rng(seed)
    case = Algebra(*draw_futures(rng), maximize=bool(rng.random() < 0.5))
    sizes = {"now": (2, 7), "later": (3, 6), "row": (2, 5)}
    case.sets = {
        name: [f"{name}{number + 1}" for number in range(rng.integers(*ends))] for name, ends in sizes.items()
    }
    case.kinds = {
        "x": str(rng.choice(["route", "route", "binary", "real", "real", "integer"])),
        "y": str(rng.choice(["real", "real", "integer"])),
    }
    case.first_sign = "==" if case.kinds["y"] == "real" and rng.random() < 0.5 else "<="
    case.features = {f"{case.kinds['x']} commitments"}
    if case.kinds["y"] == "integer":
        case.features.add("whole later decisions")
    if rng.random() < 0.35:
        case.features.add("complete recourse")
    for name, sets, low, high, digits, varies in [
        ("a", ["row", "now"], -5, 5, 0, 0.4),
        ("b", ["row", "later"], -3, 4, 0, 0.3),
        ("side", ["row"], -2, 14, 0, 0.9),
        ("c", ["now"], -9, 9, 2, 0.3),
        ("q", ["later"], -6, 6, 2, 0.4),
        ("x_low", ["now"], -2, 1, 0, 0.3),
        ("y_low", ["later"], -3, 0.4, 0, 0.3),
        ("y_high", ["later"], 2, 8, 0, 0.3),
        ("most", [], 2, 12, 0, 0.3),
        ("base", [], -50, 50, 0, 0.3),
    ]:
        shape = [*(len(case.sets[one]) for one in sets), len(case.futures)]
        case.give(name, sets, rng.uniform(low, high, shape).round(digits) + 0.0, rng.random() < varies)
    case.commits = {"x": ("" if case.kinds["x"] == "route" and rng.random() < 0.5 else "x", everywhere)}
    return case
