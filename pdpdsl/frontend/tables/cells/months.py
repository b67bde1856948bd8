"""The names of the months, in English and in the languages that exports are often written in."""

import re
from collections.abc import Sequence
from functools import cache

ENGLISH = "january february march april may june july august september october november december".split()  # noqa: SIM905
MONTH_NUMBERS = {name[:length]: number for number, name in enumerate(ENGLISH, 1) for length in (3, 4, 9)}
LANGUAGES = "de fr es it pt nl sv da nb fi pl cs sk hu ro tr ru uk el id hr sl bg"
WORD = re.compile(r"([^\W\d_]{3,})\.?")
MOST_WORDS = 30


def in_english(texts: Sequence[str]) -> list[str]:
    """Lower-case texts with their months translated from the one language that explains most of the words."""
    lowered = [text.lower() for text in texts]
    words = set(WORD.findall("\n".join(lowered)))
    foreign = words - MONTH_NUMBERS.keys()
    if not foreign or len(words) > MOST_WORDS or (len(texts) > 2 and _share_a_prefix(lowered, words)):
        return [WORD.sub(r"\1", text) for text in lowered]
    best = {word: MONTH_NUMBERS[word] for word in words - foreign}
    for language in LANGUAGES.split():
        known = {word: _months(language)[word] for word in words if word in _months(language)}
        if len(known) > len(best):
            best = known
        elif len(known) == len(best) and known != best and known.keys() == best.keys():
            return lowered  # `lip` is July in Polish, and June in Croatian
    names = {word: ENGLISH[number - 1] for word, number in best.items()}
    return [WORD.sub(lambda word: names.get(word[1], word[1]), text) for text in lowered]


def _share_a_prefix(texts: Sequence[str], words: set[str]) -> bool:
    """As `week 1` to `week 52` do."""
    return len(words) == 1 and all(text.startswith(min(words)) for text in texts)


@cache
def _months(language: str) -> dict[str, int]:
    from babel import Locale  # slow to import, and most periods are numbers or English

    owners: dict[str, set[int]] = {"mrz": {3}} if language == "de" else {}  # as Excel abbreviates it
    written: dict[str, int] = {}
    for widths in Locale(language).months.values():
        for number, name in (*widths["wide"].items(), *widths["abbreviated"].items()):
            word = name.lower().rstrip(".")
            written[word] = number
            for length in (3, 4):
                owners.setdefault(word[:length], set()).add(number)
    return {start: min(numbers) for start, numbers in owners.items() if len(numbers) == 1} | written
