"""What a Timed Up and Go time can fairly be compared with."""

import dataclasses

TALK_TO_DOCTOR_S = 12.0  # The US CDC's STEADI programme. Alone, it predicts falls poorly.
_SLOW = " A time of 12 seconds or more is worth mentioning to a doctor."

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


def describe_time(total_s: float, norms: TugNorms | None) -> str:
    words = "You stood up, walked and sat down again."
    if norms and norms.slower_than_average:
        words = "That is slower than the average for your age."
    elif norms:
        quicker = total_s < norms.mean_interval_s[0]
        words = f"That is {'quicker than' if quicker else 'about'} the average for your age."
    return words + _SLOW * (round(total_s, 1) >= TALK_TO_DOCTOR_S)


def describe_other_course(total_s: float, is_short: bool) -> str:
    """A time that is slow for a short course would be slower still for 3 m."""
    words = (
        f"The walk seemed {'shorter' if is_short else 'longer'} than 3 metres, so the time is not "
        "compared with other people's."
    )
    return words + _SLOW * (is_short and round(total_s, 1) >= TALK_TO_DOCTOR_S)
