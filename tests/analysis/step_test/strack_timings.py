"""The simulator driven by the events that Jördis Strack labelled in her four real tests."""

import dataclasses
import math
from typing import Any

import numpy as np

from analysis.arrays import Floats
from analysis.landmarks import SIDES
from analysis.simulator.flaws import Flaws
from analysis.simulator.march import HEEL_RISE_THIGHS, March, Swing
from analysis.simulator.view import View
from analysis.step_test.lifts.movement import follow_movement
from analysis.step_test.lifts.stance import find_ground_contact
from analysis.step_test.score import score_step_test
from analysis.timeline import resample

MATCH_WITHIN_S = 0.1
HIGH_THIGHS, LOW_THIGHS = 0.75, 0.3

Labels = dict[str, Any]


@dataclasses.dataclass(frozen=True)
class Replay:
    """Each F1 is the lower of the left and right side's."""

    steps: int | None
    knee_f1: float
    hand_f1: float
    contact_f1: float


def replay(labels: Labels) -> Replay:
    fps = labels["fps"]
    march = _perform(labels)
    pose = Flaws(seed=labels["recording"]).spoil(march.pose(View(angle_deg=-90), fps))
    movement = follow_movement(pose)
    contact = (
        resample(
            movement.timeline.grid_s,
            find_ground_contact(movement.timeline, movement.heights) * 1.0,
            pose.times_s,
        )
        > 0.5
    )
    knees, hands, feet = [], [], []
    for index, side in enumerate(SIDES):
        found = [
            one.peak_s for one in movement.lifts if one.side == side and one.outcome != "too_low"
        ]
        knees.append(_event_f1(np.array(found), _times(labels, f"{side}_knee_peak_frames")))
        hands.append(
            _event_f1(movement.arms[index].peaks_s, _times(labels, f"{side}_hand_peak_frames"))
        )
        down = np.zeros(len(pose), bool)
        for first, last in labels[f"{side}_foot_contact_frames"]:
            down[first : last + 1] = True
        feet.append(2 * (down & contact[:, index]).sum() / (down.sum() + contact[:, index].sum()))
    return Replay(score_step_test(pose).steps, min(knees), min(hands), float(min(feet)))


def _perform(labels: Labels) -> March:
    """A foot that leaves the ground makes a lift, which is low unless a knee peak is labelled."""
    fps, lifts, arms = labels["fps"], [], []
    for index, side in enumerate(SIDES):
        peaks_s = _times(labels, f"{side}_knee_peak_frames")
        contacts = labels[f"{side}_foot_contact_frames"]
        leaves_s = [(last + 0.5) / fps for _, last in contacts]
        lands_s = [(first - 0.5) / fps for first, _ in contacts]
        swings_s = list(
            zip([lands_s[0] - 0.6, *leaves_s], [*lands_s, leaves_s[-1] + 0.6], strict=True)
        )
        for off_s, on_s in swings_s:
            inside = peaks_s[(peaks_s > off_s) & (peaks_s < on_s)]
            if on_s > max(off_s, 0) and off_s < (labels["frames"] - 1) / fps:
                peak_s = float(inside[0]) if len(inside) else (off_s + on_s) / 2
                size = HIGH_THIGHS if len(inside) else LOW_THIGHS
                lifts.append(_lift(index, off_s, peak_s, on_s, size))
        hands_s = _times(labels, f"{side}_hand_peak_frames")
        room_s = np.minimum(np.diff(hands_s, prepend=-1, append=999) * 0.6, 0.55)
        arms += [
            Swing(index, at - before, at, at + after, math.radians(30))
            for at, before, after in zip(hands_s, room_s[:-1], room_s[1:], strict=True)
        ]
    lifts.sort(key=lambda lift: lift.peak_s)
    return March(tuple(lifts), tuple(arms), go_s=0.0, length_s=labels["frames"] / fps)


def _lift(side: int, off_s: float, peak_s: float, on_s: float, size: float) -> Swing:
    """A swing whose toes leave and regain the ground at the given times."""
    angle_share = math.acos(1 - HEEL_RISE_THIGHS) / math.acos(1 - size)
    airborne = 1 - math.acos(1 - 2 * angle_share) / math.pi
    start_s, end_s = (peak_s + (edge_s - peak_s) / airborne for edge_s in (off_s, on_s))
    return Swing(side, start_s, peak_s, end_s, size)


def _times(labels: Labels, key: str) -> Floats:
    return np.array(labels[key]) / labels["fps"]


def _event_f1(found_s: Floats, true_s: Floats) -> float:
    close = np.abs(found_s[:, None] - true_s) <= MATCH_WITHIN_S + 1e-6
    matched = min(close.any(axis=0).sum(), close.any(axis=1).sum())
    return float(2 * matched / (len(found_s) + len(true_s)))


STRACKS_PAIRS = (82, 58, 76, 58)
