"""Step test norms for age and sex.

Ages 60 to 94 are measured: means, SDs and quartiles of 7,183 adults living at home in the United
States (Rikli and Jones 1999), and the standard for keeping up daily activities (2013). The other
rows are Strack's straight-line extrapolations, and are marked as estimates.
"""

import dataclasses
from statistics import NormalDist

from analysis.result import Participant, Sex

BAND_YEARS = 5
_Row = tuple[int, int, int | None, tuple[int, int] | None]

# The band's first age: (mean, SD, standard, measured quartiles) for men, then for women.
_BANDS: dict[int, tuple[_Row, _Row]] = {
    15: ((119, 24, None, None), (110, 22, None, None)),
    20: ((117, 24, None, None), (108, 22, None, None)),
    25: ((115, 23, None, None), (105, 23, None, None)),
    30: ((112, 23, None, None), (103, 23, None, None)),
    35: ((110, 22, None, None), (100, 23, None, None)),
    40: ((108, 22, None, None), (98, 23, None, None)),
    45: ((106, 22, None, None), (96, 24, None, None)),
    50: ((103, 21, None, None), (93, 24, None, None)),
    55: ((101, 21, None, None), (91, 24, None, None)),
    60: ((101, 21, 106, (87, 115)), (91, 24, 97, (75, 107))),
    65: ((101, 23, 101, (86, 116)), (90, 26, 93, (73, 107))),
    70: ((95, 23, 95, (80, 110)), (84, 25, 89, (68, 101))),
    75: ((91, 27, 88, (73, 109)), (84, 24, 84, (68, 100))),
    80: ((87, 24, 80, (71, 103)), (75, 23, 78, (60, 91))),
    85: ((75, 24, 71, (59, 91)), (70, 22, 70, (55, 85))),
    90: ((69, 26, 60, (52, 86)), (58, 21, 60, (44, 72))),
    95: ((64, 27, 53, None), (53, 21, 55, None)),
    100: ((60, 27, 47, None), (49, 20, 49, None)),
    105: ((55, 28, 40, None), (44, 20, 44, None)),
    110: ((51, 29, 34, None), (39, 19, 39, None)),
    115: ((46, 30, 27, None), (34, 19, 34, None)),
    120: ((42, 30, 21, None), (30, 18, 28, None)),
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
    """None when the age or sex is unknown, or the age is outside the table."""
    if who.age is None or who.sex is None:
        return None
    band, column = who.age - who.age % BAND_YEARS, int(who.sex == "female")
    if band not in _BANDS:
        return None
    mean, sd, standard, quartiles = _BANDS[band][column]
    peers = NormalDist(mean, sd)  # Within 1.3 steps of every published percentile.
    fitted = (round(peers.inv_cdf(0.25)), round(peers.inv_cdf(0.75)))
    low, high = steps_range or (steps, steps)

    def percentile(score: int) -> int:
        return min(99, max(1, round(100 * peers.cdf(score))))

    return Norms(
        age_band=(band, band + BAND_YEARS - 1),
        sex=who.sex,
        mean=mean,
        sd=sd,
        usual_range=quartiles or fitted,
        percentile=percentile(steps),
        independence_standard=standard,
        meets_standard=None if standard is None or low < standard <= high else low >= standard,
        estimated=quartiles is None,
        percentile_range=(percentile(low), percentile(high)),
    )
