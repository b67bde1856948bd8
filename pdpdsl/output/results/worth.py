"""The two gains of `solve --worth`, in words."""

from collections.abc import Iterator

from pdpdsl.output.results.document import Document
from pdpdsl.output.results.text import amount

MEANINGS = {
    "vss": "the gain over committing to the plan for mean data",
    "evpi": "the gain from knowing the future before committing",
}


def worth_lines(document: Document) -> Iterator[str]:
    futures = document.get("futures") or {}
    for key in (key for key in MEANINGS if key in futures):
        gain, text = futures[key], f"{key.upper()}, {MEANINGS[key]}: "
        since = f", since {reason}" if (reason := futures.get(f"{key}_reason")) else ""
        if gain is None:
            yield f"{text}none{since}"
        elif futures.get(f"{key}_proved"):
            yield text + amount(gain)
        else:
            low, high = futures.get(f"{key}_range") or (0, None)
            ends = f"at least {amount(low)}" if high is None else f"between {amount(low)} and {amount(high)}"
            yield f"{text}about {amount(gain)}, and {ends}{since}"
