"""Painting a chair out of the pictures."""

import dataclasses

import numpy as np
import pytest

from analysis.landmarks import HIPS, LEFT, RIGHT, SHOULDERS, PoseFrame
from analysis.pose.furniture import Furniture, FurnitureMask
from analysis.pose.reader import KEPT_RATE_HZ
from analysis.pose.sighting import Region
from analysis.recordings.video import Frame, Video
from analysis.simulator.drawing import Outfit, Painter
from analysis.step_test.score import score_step_test
from tests.support import SIDE, read_as_a_march, real, short_march, tracked


def picture(march, time_s=0.0, view=SIDE, outfit=None):
    (points,) = march.points(np.array([time_s]))
    return Painter(view, march.furniture).paint([(points, outfit or Outfit())])


def region_round(points):
    hips, shoulders = (points[pair, :2].mean(axis=0) for pair in (HIPS, SHOULDERS))
    return Region(hips, 2.3 * (shoulders - hips))


def found_in(march, view=SIDE, **drawing):
    points = march.pose(view).points[0]
    return Furniture.find(picture(march, view=view, **drawing), region_round(points), points)


def unlike(one, other):
    return np.count_nonzero(np.abs(one.astype(int) - other).max(axis=2) > 40)


@pytest.mark.parametrize("side", [LEFT, RIGHT], ids=["behind", "in front"])
@pytest.mark.parametrize("frame_size", [(480, 640), (1280, 720)])
def test_a_lifted_leg_looks_as_it_would_without_the_chair(side, frame_size):
    march, view = short_march(1, chair_side=side), dataclasses.replace(SIDE, frame_size=frame_size)
    top_s = march.lifts[0].peak_s
    bare = Painter(view).paint([(march.points(np.array([top_s]))[0], Outfit())])
    seen = picture(march, top_s, view)
    assert unlike(found_in(march, view).painted_out(seen), bare) < unlike(seen, bare) / 4


@pytest.mark.parametrize("outfit", [Outfit(), Outfit(skirt=(40, 40, 46))])
def test_bare_arms_and_shins_are_no_furniture(outfit):
    assert found_in(short_march(1), outfit=outfit) is None


def test_a_real_wall_between_shelves_is_no_furniture():
    """It would be up to a fifth of the picture, and take the white socks with it."""
    frames = list(Video.open(real("video/march_livingroom_front.mp4")).frames(max_rate_hz=15))
    pose = tracked(frames)
    for frame, points in zip(frames[::2], pose.points[::2], strict=True):
        if found := Furniture.find(frame.image, region_round(points), points):
            assert len(found.places) < 0.1 * np.prod(frame.size)


def test_only_pixels_that_still_show_the_chair_are_painted():
    furniture = found_in(short_march(1, chair_side=RIGHT))
    noise = np.random.default_rng(0).integers((0, 0, 255), (128, 256, 256), (640, 480, 3), np.uint8)
    assert (furniture.painted_out(noise) == noise).all()
    assert furniture.painted_out(turned := noise.swapaxes(0, 1)) is turned


def test_brief_blurs_cost_few_trials_and_unclear_legs_ever_fewer():
    pose, furniture_mask, trials_s = short_march(1).pose(SIDE), FurnitureMask(), []
    region = Region(np.zeros(2), np.array([0, -300]))
    for time_s in np.arange(0, 130, 0.125):
        blurred = time_s % 0.5 < 0.25
        visibility = np.full(33, 0.5 if blurred or time_s >= 10 else 0.95)
        one = PoseFrame(time_s, pose.points[0], visibility, (4, 4))
        furniture_mask.see(Frame(time_s, np.zeros((4, 4, 3), np.uint8)), one, region)
        if furniture_mask.next_trial():
            trials_s.append(time_s)
            furniture_mask.settle(None, time_s)
    assert sum(time_s < 10 for time_s in trials_s) == 2
    assert trials_s[2] < 10.5
    assert len(trials_s) < 15


def test_a_real_marcher_behind_drawn_bars_keeps_their_counts():
    """With the bars left in, this one is refused."""

    def behind_bars(frame):
        image, (width, height) = frame.image.copy(), frame.size
        bar, wood = height // 55, (120, 78, 44)
        for share in (0.38, 0.5, 0.62):
            image[height // 2 :, int(share * width) :][:, :bar] = wood
        for share in (0.5, 0.62, 0.76):
            image[int(share * height) :, int(0.38 * width) : int(0.62 * width)][:bar] = wood
        return Frame(frame.time_s, image)

    frames = Video.open(real("video/highknees_sportshall_side.mp4")).frames(
        max_rate_hz=KEPT_RATE_HZ
    )
    result = score_step_test(read_as_a_march(map(behind_bars, frames)))
    assert (result.right_knee_count, result.left_knee_count) == (15, 15)
