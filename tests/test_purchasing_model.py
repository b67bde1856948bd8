"""The shipped purchasing model, against one written directly in highspy from the same tables."""

import csv

import highspy
import pytest

import pdpdsl

SUPPLIERS = {"overseas": (2, 900), "local": (0, 150)}  # the lead time, and the cost of an order
HOLDING, INITIAL = {"steel": 12, "resin": 25}, {"steel": 70, "resin": 20}


def least_cost(folder):
    def rows(name):
        return list(csv.DictReader((folder / f"{name}.csv").read_text(encoding="utf-8").splitlines()))

    model = highspy.Highs()
    model.silent()
    model.setOptionValue("mip_rel_gap", 0)
    arriving = {(material, month): [] for material in HOLDING for month in range(1, 7)}
    emitted = []
    for supplier, (lead, fee) in SUPPLIERS.items():
        for material, month in arriving:
            if month > lead:
                chosen = []
                for tier in (row for row in rows(supplier) if row["material"] == material):
                    units, used = model.addVariable(obj=float(tier["cost"])), model.addBinary(obj=fee)
                    model.addConstrs(units >= float(tier["min_batch"]) * used, units <= 500 * used)
                    arriving[material, month].append(units)
                    emitted.append(float(tier["co2"]) * units)
                    chosen.append(used)
                model.addConstr(sum(chosen) <= 1)
    due = {(row["material"], int(row["period"])): float(row["receipts"]) for row in rows("on_order")}
    needs, held = {row["material"]: row for row in rows("needs")}, dict(INITIAL)
    for month in range(1, 7):
        for material, cost in HOLDING.items():
            net = due.get((material, month), 0) - float(needs[material][str(month)])
            before, held[material] = held[material], model.addVariable(obj=cost)
            model.addConstr(held[material] - sum(arriving[material, month]) - before == net)
        model.addConstr(sum(held.values()) <= 300)
    model.addConstr(sum(emitted) <= 900)
    model.run()
    return model.getObjectiveValue()


def test_the_optimum(models):
    result = pdpdsl.load(models / "purchasing" / "model.pdp").solve(driver="exact", gap=0, workers=1)
    assert result.objective.value == pytest.approx(least_cost(models / "purchasing"))
