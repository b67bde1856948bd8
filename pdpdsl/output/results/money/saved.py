"""The schema of a saved result's money. Results of earlier releases have none of these keys."""

from collections.abc import Mapping, Sized
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from pdpdsl.ir.uncertainty.futures import FUTURE
from pdpdsl.output.results.money.keys import SALE_KEYS, free_keys


class _Strict(BaseModel):
    model_config = ConfigDict(strict=True, allow_inf_nan=False)


class SavedLine(_Strict):
    objective: str
    name: str
    kind: Literal["cost", "revenue", "term", "adjustment"]
    value: float


class SavedMemberTotal(_Strict):
    set: str | None
    label: str | None
    cost: float
    revenue: float
    parts: dict[str, float]


class SavedLaneTotal(_Strict):
    block: str
    origin: str = Field(alias="from")
    to: str
    by: str | None
    quantity: float
    cost: float
    parts: dict[str, float]


class SavedTotals(_Strict):
    site: list[SavedMemberTotal]
    item: list[SavedMemberTotal]
    period: list[SavedMemberTotal]
    lane: list[SavedLaneTotal]


class SavedSale(_Strict):
    model_config = ConfigDict(extra="allow")  # the labels

    block: str
    quantity: float
    revenue: float
    value: float
    parts: dict[str, float]


class SavedUnallocated(_Strict):
    block: str
    reason: str
    value: float


class SavedMoney(_Strict):
    cost_table: list[SavedLine] = []
    costs: dict[str, list[float]] = {}
    revenues: dict[str, list[float]] = {}
    cost_totals: SavedTotals = SavedTotals(site=[], item=[], period=[], lane=[])
    cost_to_serve: list[SavedSale] = []
    unallocated: float = 0
    unallocated_parts: list[SavedUnallocated] = []

    def check_money(self, variables: Mapping[str, Sized], sales: Mapping[str, Mapping[str, str]]) -> None:
        """`sales` has the indices of each demand block."""
        missing = [key for key in SavedMoney.model_fields if key not in self.model_fields_set]
        if 0 < len(missing) < len(SavedMoney.model_fields):
            raise ValueError(f"it has no `{missing[0]}`")
        for key, amounts in (("costs", self.costs), ("revenues", self.revenues)):
            for name, numbers in amounts.items():
                if name not in variables or len(numbers) != len(variables[name]):
                    raise ValueError(f"`{key}` and `variables` do not agree on `{name}`")
        keys = {  # with futures, a sale is their mean
            block: [key for key in free_keys(indices, SALE_KEYS) if key != FUTURE]
            for block, indices in sales.items()
        }
        for sale in self.cost_to_serve:
            if sale.block not in keys:
                raise ValueError(f"`cost_to_serve` names `{sale.block}`, which is no demand block")
            labels = sale.model_extra or {}
            if not all(isinstance(labels.get(key), str) for key in keys[sale.block]):
                raise ValueError(f"a row of `cost_to_serve` lacks a label of `{sale.block}`")
