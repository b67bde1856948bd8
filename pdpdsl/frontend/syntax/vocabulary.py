"""The words that each network block understands."""

# The words of each block's header. All but `by` must be there.
HEADERS = {
    "supply": ("items", "at"),
    "make": ("items", "at"),
    "stock": ("items", "at"),
    "lanes": ("items", "from", "to", "by"),
    "demand": ("items", "at", "by"),
    "sites": ("at",),
}

# Which of its block's indices an attribute can vary with.
EACH = "each"  # all of them
SHARED = "shared"  # all but the item
ONCE = "once"  # all but the period
SITE = "site"  # the site alone
SINGLE = "single"  # none

_BATCHES = {
    "cost": EACH,
    "limit": EACH,
    "minimum": EACH,
    "capacity": SHARED,
    "setup_cost": EACH,
    "min_batch": EACH,
}
ATTRIBUTES = {
    "supply": _BATCHES,
    "make": {**_BATCHES, "uses": EACH, "time": EACH, "setup_time": EACH, "lead_time": EACH},
    "stock": {
        **dict.fromkeys(("cost", "space", "limit", "minimum"), EACH),
        **{"capacity": SHARED, "initial": ONCE, "final": ONCE},
    },
    "lanes": {
        **dict.fromkeys(("cost", "load", "limit", "lead_time"), EACH),
        **dict.fromkeys(("fixed_cost", "capacity", "min_load", "single_source"), SHARED),
    },
    "demand": {
        **dict.fromkeys(("quantity", "price", "penalty", "min_fill"), EACH),
        **dict.fromkeys(("shortage", "final_backlog", "treat_as"), ONCE),
    },
    "sites": {"open_cost": SITE, "capacity": EACH, "min_open": SINGLE, "max_open": SINGLE},
}
# Every block takes these too. They say which combinations exist.
EXTENT_ATTRIBUTES = ("data", "where")

# The attributes whose value is one of a few words. The first is the default.
CHOICES = {
    "shortage": ("forbidden", "lost", "backorder"),
    "treat_as": ("requirement", "ceiling"),
    "single_source": ("false", "true"),
}

VARIABLES = {
    "supply": ("quantity", "setup"),
    "make": ("quantity", "setup"),
    "stock": ("level",),
    "lanes": ("flow", "open"),
    "demand": ("sold", "unmet"),
    "sites": ("open",),
}
VARIABLE_TYPES = ("real", "integer", "binary", "route")

# What a block adds up, where that is more than its cost, `total`.
TOTALS = {"demand": ("total", "revenue")}

# An attribute that is not set is 0, unless it stands here.
DEFAULTS = {
    **dict.fromkeys(("limit", "capacity", "max_open"), float("inf")),
    **dict.fromkeys(("time", "space", "load"), 1.0),
}
ABSENT_IS_NONE = ("uses", "initial")

HEADER_FORMS = {
    **{kind: f"`{kind} NAME: ITEMS at ECHELON`" for kind in ("supply", "make", "stock", "demand")},
    "lanes": "`lanes NAME: ITEMS from ECHELON to ECHELON`",
    "sites": "`sites NAME: ECHELON`",
}
