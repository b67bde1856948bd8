"""The ways in which an item enters or leaves a site."""

from enum import Enum


class Role(Enum):
    BOUGHT = "bought"
    MADE = "made"
    YIELDED = "yielded"  # a by-product
    RECEIVED = "received"
    CARRIED_IN = "carried in"
    INITIAL = "initial"
    DUE = "due"  # receipts, which are on their way already
    USED = "used"
    SENT = "sent"
    SOLD = "sold"
    WASTED = "wasted"
    CARRIED_OUT = "carried out"

    @property
    def is_inflow(self) -> bool:
        return self not in (Role.USED, Role.SENT, Role.SOLD, Role.WASTED, Role.CARRIED_OUT)
