"""The words by which spreadsheets and reports call a total, a count or an average."""

import re
from collections.abc import Sequence

import numpy as np

from pdpdsl.arrays import Bools

PLAIN_TOTAL = re.compile(
    r"((grand|sub)[-_ ]?)?totals?:?|(sum|summe|gesamt|gesamtergebnis|totaal|totale):?", re.IGNORECASE
)
WORDS = (
    r"(grand|sub|sous|del|eind)?tota(l|ls|le|li|les|lt|al|ux|is)|sum|sums|overall|result|results|all"
    r"|\w{0,12}(summe|summa|ergebnis)|(ins)?gesamt|somme|somma|som|soma|suma|summen|i alt|ialt|yhteensä|kokku"
    r"|razem|ogółem|łącznie|celkem|celkový součet|součet|spolu|súčet|\w{0,6}összeg|összesen|ukupno|skupaj"
    r"|kopā|iš viso|toplam|jumlah|tổng|итого?|всего|сумма|разом|усього|всього|підсумок|общо|укупно|σύνολο"
    r"|άθροισμα|ensemble|average|avg|mean|mittelwert|durchschnitt|moyenne|promedio|media|média|gemiddelde"
    r"|count|anzahl|records|rows"
)
# In these scripts no space marks a word's end.
SIGNS = '合计|总计|小计|汇总|合計|總計|総計|小計|集計|합계|총계|소계|รวม|مجموع|إجمالي|סה"כ|סה״כ|סך הכל|कुल|∑'
CALLED = re.compile(rf"(?<![^\W_])({WORDS})(?![^\W_])|{SIGNS}|^\*+( |$)|^σ$")
# Alone, the rest of `WORDS` may well be the name of a place or a product.
SURE = re.compile(
    rf"(total|totale) (général|general|geral|complessivo|generale)|eindtotaal|(zwischen|gesamt)summe|razem"
    rf"|ogółem|celkem|összesen|yhteensä|(genel )?toplam|итого|всего|общий итог|{SIGNS}"
)
WITHOUT_DIGITS = str.maketrans("", "", "0123456789")


def is_plain_total(label: str) -> bool:
    return PLAIN_TOTAL.fullmatch(label) is not None


def is_called_total(label: str) -> bool:
    """Whether the label says `total` and nothing else."""
    return is_plain_total(label) or SURE.fullmatch(label.lower().rstrip(": ")) is not None


def stems(texts: Sequence[str]) -> list[str]:
    """Tidied texts without their digits. `shop1` to `shop9000` have one stem."""
    return "\n".join(texts).lower().translate(WITHOUT_DIGITS).split("\n")[: len(texts)]


def speak_of_totals(texts: Sequence[str]) -> Bools:
    """Which tidied texts have such a word in them, as `North Total` has."""
    plain = stems(texts)
    speaking = set(filter(CALLED.search, set(plain)))
    return np.fromiter(map(speaking.__contains__, plain), bool, len(plain))
