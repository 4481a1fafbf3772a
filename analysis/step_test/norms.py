"""Step test norms for age and sex.

Ages 60 to 94 are measured: means, SDs and quartiles of 7,183 adults living at home in the United
States (Rikli and Jones 1999), and the standard for keeping up daily activities (2013). The other
rows are Strack's straight-line extrapolations, and are marked as estimates.
"""

import dataclasses
from statistics import NormalDist

from analysis.result import Participant, Sex

BAND_YEARS = 5

# The band's first age: (mean, SD) for men, then for women.
_MEANS = {
    15: ((119, 24), (110, 22)),
    20: ((117, 24), (108, 22)),
    25: ((115, 23), (105, 23)),
    30: ((112, 23), (103, 23)),
    35: ((110, 22), (100, 23)),
    40: ((108, 22), (98, 23)),
    45: ((106, 22), (96, 24)),
    50: ((103, 21), (93, 24)),
    55: ((101, 21), (91, 24)),
    60: ((101, 21), (91, 24)),
    65: ((101, 23), (90, 26)),
    70: ((95, 23), (84, 25)),
    75: ((91, 27), (84, 24)),
    80: ((87, 24), (75, 23)),
    85: ((75, 24), (70, 22)),
    90: ((69, 26), (58, 21)),
    95: ((64, 27), (53, 21)),
    100: ((60, 27), (49, 20)),
    105: ((55, 28), (44, 20)),
    110: ((51, 29), (39, 19)),
    115: ((46, 30), (34, 19)),
    120: ((42, 30), (30, 18)),
}
_QUARTILES = {
    60: ((87, 115), (75, 107)),
    65: ((86, 116), (73, 107)),
    70: ((80, 110), (68, 101)),
    75: ((73, 109), (68, 100)),
    80: ((71, 103), (60, 91)),
    85: ((59, 91), (55, 85)),
    90: ((52, 86), (44, 72)),
}
_STANDARDS = {
    60: (106, 97),
    65: (101, 93),
    70: (95, 89),
    75: (88, 84),
    80: (80, 78),
    85: (71, 70),
    90: (60, 60),
    95: (53, 55),
    100: (47, 49),
    105: (40, 44),
    110: (34, 39),
    115: (27, 34),
    120: (21, 28),
}


@dataclasses.dataclass(frozen=True)
class Norms:
    """A score among peers. `usual_range` holds the middle half of them.

    `meets_standard` is None unless it holds, or fails, over the whole range of the score.
    `percentile_range` belongs to the two ends of that range.
    """

    age_band: tuple[int, int]
    sex: Sex
    mean: int
    sd: int
    usual_range: tuple[int, int]
    percentile: int
    independence_standard: int | None
    meets_standard: bool | None
    estimated: bool
    percentile_range: tuple[int, int] | None = None


def look_up_norms(
    steps: int, who: Participant, steps_range: tuple[int, int] | None = None
) -> Norms | None:
    """None when the age or sex is unknown, or the age is outside the tables."""
    if who.age is None or who.sex is None:
        return None
    band, column = who.age - who.age % BAND_YEARS, int(who.sex == "female")
    if band not in _MEANS:
        return None
    mean, sd = _MEANS[band][column]
    peers = NormalDist(mean, sd)  # Within 1.3 steps of every published percentile.
    fitted = (round(peers.inv_cdf(0.25)), round(peers.inv_cdf(0.75)))
    standard = _STANDARDS[band][column] if band in _STANDARDS else None
    low, high = steps_range or (steps, steps)

    def percentile(score: int) -> int:
        return min(99, max(1, round(100 * peers.cdf(score))))

    return Norms(
        age_band=(band, band + BAND_YEARS - 1),
        sex=who.sex,
        mean=mean,
        sd=sd,
        usual_range=_QUARTILES[band][column] if band in _QUARTILES else fitted,
        percentile=percentile(steps),
        independence_standard=standard,
        meets_standard=None if standard is None or low < standard <= high else low >= standard,
        estimated=band not in _QUARTILES,
        percentile_range=(percentile(low), percentile(high)),
    )
