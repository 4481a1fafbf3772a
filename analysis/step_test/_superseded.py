"""Released names that the scorer no longer uses. Their own modules still offer them."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from analysis.errors import Unscorable
from analysis.step_test import _trust
from analysis.step_test.result import Lift, Period
from analysis.step_test.settings import StepSettings

if TYPE_CHECKING:
    from analysis.step_test.clock import Clock
    from analysis.step_test.movement import Movement

DOUBTFUL_SHARE = 0.05
MIN_UNSEEN_ALLOWED_S = 1.0


def require_enough_seen(
    unseen: Sequence[Period], clock: "Clock", settings: StepSettings, explain: Callable[[str], str]
) -> None:
    """Raise `Unscorable`, with `explain(how long)`, when more went unseen than `settings` allow."""
    lengths_s = [period.end_s - period.start_s for period in unseen]
    allowed_s = max(MIN_UNSEEN_ALLOWED_S, settings.max_unseen_share * clock.duration_s)
    if sum(lengths_s) > allowed_s or max(lengths_s, default=0) > settings.max_gap_s:
        raise Unscorable(explain(f"{sum(lengths_s):.0f} of {clock.duration_s:.0f} seconds"))


def for_this_view(movement: "Movement", settings: StepSettings) -> StepSettings:
    """Each lift carries the uncertainty of its view, so the settings suit every view."""
    return settings


def require_trustworthy(movement: "Movement", lifts: list[Lift], settings: StepSettings) -> None:
    _trust.require_the_marcher(movement.pose, lifts)
