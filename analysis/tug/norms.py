"""Norms for the Timed Up and Go, and the summary of a time."""

import dataclasses

from analysis.messages import join
from analysis.messages.feedback import Remark
from analysis.tug.length import Length

TALK_TO_DOCTOR_S = 12.0  # The US CDC's STEADI programme. Alone, it predicts falls poorly.

# Bohannon 2006: ages, the mean time, and the 95% interval of that mean (not a range of people).
_MEANS = (((60, 69), 8.1, (7.1, 9.0)), ((70, 79), 9.2, (8.2, 10.2)), ((80, 99), 11.3, (10.0, 12.7)))


@dataclasses.dataclass(frozen=True)
class TugNorms:
    age_band: tuple[int, int]
    mean_s: float
    mean_interval_s: tuple[float, float]
    slower_than_average: bool


def look_up_norms(total_s: float, age: int | None) -> TugNorms | None:
    for band, mean_s, interval_s in _MEANS:
        if age is not None and band[0] <= age <= band[1]:
            return TugNorms(band, mean_s, interval_s, round(total_s, 1) > interval_s[1])
    return None


def summarise(
    total_s: float, norms: TugNorms | None, length: Length | None, is_compared: bool = True
) -> str:
    """A time that is slow for a short course would be slower still for 3 m."""
    if length and length.is_long:
        return Remark.LONG_COURSE()
    verdict = Remark.SHORT_COURSE if length and length.is_short else Remark.WALKED
    if norms and norms.slower_than_average:
        verdict = Remark.SLOWER
    elif norms:
        verdict = Remark.QUICKER if total_s < norms.mean_interval_s[0] else Remark.AVERAGE
    is_slow = is_compared and round(total_s, 1) >= TALK_TO_DOCTOR_S
    return join(verdict, Remark.OVER_12_SECONDS if is_slow else None)
