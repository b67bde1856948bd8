"""Words and symbols for what the network blocks lower to. A key may name a kind of block before a dot."""

VARIABLES = {
    "supply.quantity": "units bought",
    "make.quantity": "units started",
    "setup": "whether there is a batch",
    "level": "units held at the period's end",
    "flow": "units sent",
    "lanes.open": "whether the route is open",
    "sites.open": "whether the site is open",
    "source": "at least 1 where the origin serves the destination",
    "sold": "units delivered",
    "unmet": "units lost, or waiting at the period's end",
    "paid": "units paid for",
    "owed": "units expected and not delivered",
    "covered": "whether all that is expected has been delivered",
    "late": "whether the backlog may shrink",
}

RULES = {
    "balance": "what comes in equals what goes out",
    "limit": "the most of one item",
    "minimum": "the least of one item",
    "capacity": "shared by all items",
    "sites.capacity": "what a site sends and sells",
    "needs_setup": "nothing without a set-up",
    "min_batch": "the least in a batch",
    "final": "the least at the end",
    "needs_open": "nothing on a closed route",
    "weightless": "nothing on a closed route, even without load",
    "min_load": "the least on an open route",
    "single_source": "one origin for each destination",
    "quantity": "what is asked for is delivered or unmet",
    "min_fill": "the least share delivered",
    "final_backlog": "the most that still waits at the end",
    "treat_as": "only the expected quantity is paid for",
    "shortage": "late sales count only on a backlog that is there with probability beta",
    "min_open": "the fewest open sites",
    "max_open": "the most open sites",
    "leaving": "nothing leaves a closed site",
    "arriving": "nothing arrives at a closed site",
    "total": "its cost",
    "revenue": "its revenue",
}

# What multiplies a variable in a rule or a total, where that is not simply 1. A `-` means on the right.
COEFFICIENTS = {
    "total": {
        **dict.fromkeys(("quantity", "level", "flow"), "cost"),
        "setup": "setup_cost",
        "lanes.open": "fixed_cost",
        "sites.open": "open_cost",
        "unmet": "penalty",
    },
    "revenue": {"sold": "price", "paid": "price"},
    "capacity": {"quantity": "time", "setup": "setup_time", "level": "space", "flow": "load"},
    "needs_open": {"flow": "load"},
    "min_load": {"flow": "load"},
    "weightless": {"flow": "has_no_load"},
    "single_source": {"open": "single_source"},
    "quantity": {"unmet": "waits"},
    "treat_as": {"owed": "waits", "-covered": "most_sold", "covered": "most_owed"},
    "shortage": {"-late": "most_waiting", "late": "doubtful"},
    "balance": {"quantity": "uses"},
}

# The factors of a right side that is not one attribute, by the rule and its sense.
RIGHT_SIDES = {
    ("min_fill", ">="): ("min_fill", "quantity"),
    ("treat_as", "=="): ("payable",),
    ("treat_as", "<="): ("most_owed",),
}

# A block may have several rules with a big M, and their numbers differ.
BIG_MS = {"weightless": "M_weightless", "arriving": "M_arriving"}

# The symbols that are not attributes.
DERIVED = {
    "M": "a big M, derived from the data for each row",
    "M_weightless": "a big M for the items without load, derived from the data for each row",
    "M_arriving": "a big M for what arrives, derived from the data for each row",
    "most_sold": "the crisp quantity, or for backorders that of all periods",
    "most_owed": "`payable`, or for backorders that of all periods",
    "most_waiting": "the crisp quantity of all periods",
    "doubtful": "the crisp quantities so far, less what their total reaches with probability beta",
    "excused": "`doubtful` in the last period where that has a price, and 0 elsewhere",
    "opening": "`initial` in the first period, and 0 later",
    "has_no_load": "1 where `load` may be 0, and 0 elsewhere",
    "waits": "1 where `shortage` is `backorder`, and 0 elsewhere",
    "payable": "the expected quantity, but no more than the crisp one",
    "is_all_paid": "1 where `paid` does not exist, and 0 elsewhere",
}
UNNAMED = "constant"  # for a number that this page has no name for


def looked_up(words: dict[str, str], kind: str, name: str, otherwise: str = "") -> str:
    return words.get(f"{kind}.{name}") or words.get(name, otherwise)
