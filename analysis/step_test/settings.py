"""Every threshold of the step test that a user might weigh. Lengths are in thigh lengths."""

import dataclasses

from analysis.errors import BadInput
from analysis.messages import phrase

TEST_S = 120.0
SEGMENT_S = 30.0
# The norms' tape is midway between the kneecap and the iliac crest. By the ANSUR II survey, that is
# the first of these if the top of the knee must reach it, and the second if its centre must.
TAPE_THIGHS = (0.55, 0.7)
STANDARD_MARK_THIGHS = TAPE_THIGHS[0]  # Strack's is 0.5, midway between the knee and the hip joint.
MARK_RANGE_THIGHS = (0.2, 1.0)


@dataclasses.dataclass(frozen=True)
class FeedbackSettings:
    """Where praise turns into a tip. These are the project's choices, not clinical cut-offs."""

    coordinated_share: float = 0.7
    low_lift_share: float = 0.15
    knee_spread_thighs: float = 0.12
    side_difference_thighs: float = 0.12
    rhythm_cv_percent: float = 12.0  # Hoffmann's healthy adults ranged from 2.1 to 9.7.
    # Strack flags a segment 2 SD from the mean of four, which cannot happen. This rule can fire.
    segment_share_off_mean: float = 0.2
    segment_steps_off_mean: float = 2.0


@dataclasses.dataclass(frozen=True)
class StepSettings:
    target_thighs: float = STANDARD_MARK_THIGHS
    smoothing_s: float = 2 / 30  # Strack's sigma of 2 frames at 30 a second.
    min_lift_thighs: float = 0.15  # Anything lower is sway or jitter.
    near_mark_thighs: float = 0.04  # About 1.5 cm, or twice the jitter of a smoothed knee.
    contact_thighs: float = 0.08  # A foot higher than about 3 cm hovers.
    contact_thighs_per_s: float = 1.3  # A foot that moves faster is leaving or landing.
    airborne_thighs: float = 0.18  # A knee this high has taken its foot off the floor.
    arm_window_s: float = 0.2  # Strack.
    min_arm_swing_thighs: float = 0.1
    break_s: float = 3.0  # Strack.
    max_gap_s: float = 4.0  # A file may end with this long a walk up to the camera.
    min_rate_hz: float = 5.0  # Of runs of the pose model. A few of them go to searches.
    feedback: FeedbackSettings = dataclasses.field(default_factory=FeedbackSettings)

    def __post_init__(self) -> None:
        lowest, highest = MARK_RANGE_THIGHS
        if not lowest <= self.target_thighs <= highest:
            raise BadInput(
                phrase(
                    "The knee mark must be from {lowest} to {highest} thigh lengths, not "
                    "{given:g}.",
                    lowest=lowest,
                    highest=highest,
                    given=self.target_thighs,
                )
            )


DEFAULT_SETTINGS = StepSettings()


def matches_the_tape(mark_thighs: float) -> bool:
    """Only such a mark has norms."""
    return TAPE_THIGHS[0] <= mark_thighs <= TAPE_THIGHS[1]
