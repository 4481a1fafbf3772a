"""What the device says before a chair test, and its verdict on the practice stand."""

from collections.abc import Iterator
from enum import StrEnum

import numpy as np

from analysis._spoken import Say
from analysis.chair_stand._motion import FACING_THIGH_SHANKS, thigh_across
from analysis.chair_stand.score import score_chair_stand
from analysis.chair_stand.settings import ChairSettings
from analysis.landmarks import HIPS, SHOULDERS, Joint, PoseSeries
from analysis.mobility_test import Live
from analysis.pose.framing import _look_seated
from analysis.pose.readiness import check_still, check_view

_RISES_TRUNKS = 0.9  # The head, from sitting to standing.
_TURN_BELOW = 1.5 * FACING_THIGH_SHANKS


class Words(StrEnum):
    INSTRUCTIONS = (
        "Sit in the middle of a firm chair that cannot slide, side-on to the camera. "
        "Cross your arms on your chest."
    )
    TURN_THE_CHAIR = "Turn the chair side-on to the camera."
    HEADROOM = "Move the chair further back, so that I can see your head when you stand."
    PRACTISE = "First we practise. Stand up once, and sit down again."
    PRACTISE_BRIEFLY = "Cross your arms. Stand up once, and sit down again."
    FULL_STAND = "That is a full stand."
    ALL_THE_WAY = "In the test, stand all the way up, if you safely can."
    WITH_HANDS = "Keep your arms crossed if you can. If you need your hands, use them."
    HANDS_UNSEEN = "I could not see your hands. If you can, cross them high on your chest."
    DO_YOUR_BEST = "Just do what you safely can. If you need your hands, use them."
    ON_GO_THIRTY = "When I say go, stand up and sit down as often as you can in thirty seconds."
    ON_GO_FIVE = "When I say go, stand up and sit down five times, as quickly as you safely can."


def check_position(recent: PoseSeries) -> str | None:
    if check_view(recent, seated=True):
        return Say.SIT_IN_VIEW
    return check_still(recent) if _look_seated(recent.points).mean() > 0.5 else Say.SIT_DOWN


def suggest(recent: PoseSeries) -> Iterator[str]:
    """A seated person can be in full view, and stand up out of it."""
    points = recent.points[_look_seated(recent.points), :, :2]
    if len(points) == 0:
        return
    trunk_px = np.linalg.norm(points[:, SHOULDERS] - points[:, HIPS], axis=2).mean()
    if np.median(points[:, Joint.NOSE, 1]) < _RISES_TRUNKS * trunk_px:
        yield Words.HEADROOM
    if abs(thigh_across(points)) < _TURN_BELOW:
        yield Words.TURN_THE_CHAIR


def judge_practice(pose: PoseSeries, since_s: float, settings: ChairSettings) -> Live:
    """One stand is enough, for each takes from the test. The verdict waits until they sit."""
    rises = score_chair_stand(pose, settings, go_s=since_s).rises or ()
    if not rises or not _look_seated(pose.points[-3:]).all():
        return Live(len(rises))
    best = max(rises, key=lambda rise: rise.height)
    if best.outcome == "unfinished" or (best.outcome == "counted" and best.seated_s is None):
        return Live(len(rises))
    words = "" if best.hands == "crossed" else Words.WITH_HANDS
    if best.hands is None:
        words = Words.HANDS_UNSEEN if best.outcome == "counted" else ""
    verdict = Words.FULL_STAND if best.outcome == "counted" else Words.ALL_THE_WAY
    return Live(len(rises), tip=f"{verdict} {words}".strip(), finished=True)
