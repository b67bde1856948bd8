"""A spec may call an index `parts` or `cost`, which are names that results give to numbers."""

from collections.abc import Collection

SALE_KEYS = ("block", "quantity", "revenue", "value", "parts")


def free_keys(names: Collection[str], taken: Collection[str]) -> list[str]:
    """The names, with `_` after any that is taken."""
    keys: list[str] = []
    for name in names:
        key = name
        while key in taken or key in keys or (key != name and key in names):
            key += "_"
        keys.append(key)
    return keys
