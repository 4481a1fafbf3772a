"""What people and their spreadsheets call a total, a mean and the like, in the usual languages."""

import re
import unicodedata
from enum import IntEnum, IntFlag, auto


class Statistic(IntFlag):
    SUM = auto()
    MEAN = auto()
    SPREAD = auto()
    MEDIAN = auto()
    LEAST = auto()
    MOST = auto()
    COUNT = auto()


class Wording(IntEnum):
    """How surely a label names a statistic."""

    NONE = 0
    SHORT = 1  # It could as well be a name or initials: "Max", "SD".
    AMONG_OTHERS = 2  # "Slow walk total", but also "total knee replacement".
    ALONE = 3


# Without accents. Before the bar are the words, and after it what could also be a person.
_NAMES = {
    Statistic.SUM: "total totals subtotal subtotals overall totale totali totaal totalt totales "
    "gesamt gesamtergebnis gesamtsumme insgesamt summe zwischensumme ergebnis somme eindtotaal "
    "razem celkem yhteensa osszesen toplam итого всего сумма 合計 合计 总计 総計 합계 "
    "| sum tot all som soma suma somma summa σ",
    Statistic.MEAN: "mean means average averages mittelwert durchschnitt moyenne promedio "
    "gemiddelde medelvarde gennemsnit gjennomsnitt keskiarvo srednia prumer atlag ortalama "
    "среднее 平均 平均值 평균 | avg ave av m mw moy media medel mittel snitt ø",
    Statistic.SPREAD: "stdev stddev deviation variance standardabweichung stabw varianz ecart "
    "desviacion desvio deviazione 標準偏差 标准差 | sd std se sem var s dp de ds et range σ",
    Statistic.MEDIAN: "median mediane mediana mediaan медиана 中央値 中位数 | med mdn md",
    Statistic.LEAST: "minimum minimo lowest минимум 最小 | min",
    Statistic.MOST: "maximum maximo highest максимум 最大 | max massimo",
    Statistic.COUNT: "| n count anzahl",
}
_WORDS, _SHORT_WORDS = (
    {kind: set(names.split("|")[part].split()) for kind, names in _NAMES.items()} for part in (0, 1)
)
_FILLERS = {"grand", "sub", "general", "geral", "standard", "type", "of", "value", "dev", "error"}
_KNOWN = _FILLERS.union(*_WORDS.values(), *_SHORT_WORDS.values())


def read_label(label: str) -> tuple[Statistic, Wording]:
    """The statistics that a label names."""
    plain = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", label[:100]))
    words = set(re.findall(r"[^\W\d_]+", unicodedata.normalize("NFC", plain).casefold()))
    if words.isdisjoint(_KNOWN):
        return Statistic(0), Wording.NONE
    if named := sum(kind for kind, own in _WORDS.items() if own & words):
        return Statistic(named), Wording.ALONE if words <= _KNOWN else Wording.AMONG_OTHERS
    named = sum(kind for kind, own in _SHORT_WORDS.items() if own & words)
    if named and words <= _KNOWN and not re.search(r"\d", label):  # "S1" is a subject.
        return Statistic(named), Wording.SHORT
    return Statistic(0), Wording.NONE
