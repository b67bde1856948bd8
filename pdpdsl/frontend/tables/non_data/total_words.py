"""The words by which spreadsheets and reports call a total, a count or an average."""

import re
from collections.abc import Sequence
from itertools import compress

import numpy as np

from pdpdsl.base.arrays import Bools

PLAIN_TOTAL = re.compile(
    r"((grand|sub)[-_ ]?)?totals?:?|(sum|summe|gesamt|gesamtergebnis|totaal|totale):?", re.IGNORECASE
)
WORDS = (
    r"(grand|sub|sous|del|eind|hoved)?tota(l|ls|le|li|les|lt|al|ux|is)|(total|del)?sums?|overall|^all"
    r"|results?|jumla|جمع|योग"
    r"|\w{0,12}(summe|summa|ergebnis)|(ins)?gesamt|somme|somma|soma|suma|summen|i alt|ialt|yhteensä|kokku"
    r"|razem|ogółem|łącznie|celkem|součet|spolu|súčet|\w{0,6}összeg|összesen|ukupno|skupaj|kopā|iš viso"
    r"|toplam|jumlah|tổng|итого?|всего|сумма|разом|усього|всього|підсумок|общо|укупно|σύνολο|άθροισμα"
)
SUMMARIES = (
    r"((grand|overall) )?(average|avg|mean|count)|mittelwert|durchschnitt|moyenne|promedio|m[eé]dia"
    r"|gemiddelde|anzahl|records|rows|(total )?(record|row)s?( count)?"
)
STATISTIC = re.compile(
    r"(m(in|ax)(imum)?|m[ií]nimo|m[aá]ximo|m[eé]dian[ae]?|st(d|andard)?\.? ?dev(iation)?|std)[.:]?",
    re.IGNORECASE,
)
# In these scripts no space marks a word's end.
SIGNS = '合计|总计|小计|汇总|合計|總計|総計|小計|集計|합계|총계|소계|รวม|مجموع|إجمالي|סה"כ|סה״כ|סך הכל|कुल|∑'
CALLED = re.compile(rf"(?<![^\W_])({WORDS})(?![^\W_])|{SIGNS}|^\*+( |$)|^(σ|{SUMMARIES}):?$")
# Alone, the rest of `WORDS` may well be the name of a place or a product.
NAME = re.compile(
    rf"({PLAIN_TOTAL.pattern}|totale? (général|general|geral|complessivo|generale)|eindtotaal|zwischensumme"
    rf"|gesamtsumme|razem|ogółem|celkem|összesen|yhteensä|(genel )?toplam|итого|всего|общий итог|{SIGNS})"
    r"( (19|20)[0-9]{2})? ?:?",
    re.IGNORECASE,
)
SUBTOTAL = re.compile(r".+ ((sub)?total|totaal|totale|ergebnis|summe)", re.IGNORECASE)
WITHOUT_DIGITS = str.maketrans("", "", "0123456789")


def is_plain_total(label: str) -> bool:
    return PLAIN_TOTAL.fullmatch(label) is not None


def is_called_total(label: str) -> bool:
    """Whether the label says `total`, and nothing else but a year."""
    return NAME.fullmatch(label) is not None


def is_called_summary(label: str) -> bool:
    """Whether it says no more than `total`, `average` or `count`."""
    return is_called_total(label) or re.fullmatch(f"({SUMMARIES}):?", label.lower()) is not None


def is_called_statistic(label: str) -> bool:
    """Such as `Max` or `Median`. Away from a total, these may well be names."""
    return STATISTIC.fullmatch(label) is not None


def called_totals(labels: Sequence[str]) -> list[str]:
    """With those like `North Total`, if there are several: one may be a brand."""
    candidates = list(compress(labels, speak_of_totals([label.replace("\n", " ") for label in labels])))
    subtotals = list(filter(SUBTOTAL.fullmatch, candidates))
    return [*filter(is_called_total, candidates), *(subtotals if len(subtotals) > 1 else ())]


def stems(texts: Sequence[str]) -> list[str]:
    """Tidied texts without their digits. `shop1` to `shop9000` have one stem."""
    return "\n".join(texts).lower().translate(WITHOUT_DIGITS).split("\n")[: len(texts)]


def speak_of_totals(texts: Sequence[str]) -> Bools:
    """Which tidied texts have such a word in them, as `North Total` has."""
    plain = stems(texts)
    speaking = set(filter(CALLED.search, set(plain)))
    return np.fromiter(map(speaking.__contains__, plain), bool, len(plain))
