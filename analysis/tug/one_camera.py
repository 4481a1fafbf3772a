"""The signals of an Up and Go from one camera, whichever way the walk runs. None needs z.

A stature here is the height of a standing person's shoulders over their ankles. Sideways travel is
measured by it alone. Travel towards the camera also needs the lens.
"""

import numpy as np
from scipy.optimize import least_squares

from analysis.arrays import Floats, Indices
from analysis.landmarks import (
    ANKLES,
    EARS,
    HEELS,
    HIPS,
    KNEES,
    SHOULDERS,
    TOES,
    Joint,
    PoseSeries,
    middles,
)
from analysis.posture import heights_over_feet, look_seated
from analysis.result import Participant
from analysis.timeline import Timeline
from analysis.tug.course import SMOOTHING_S, Course, timeline_of

# Focal lengths over the picture's longer side: the usual, and views of 103° and 51°.
_UNKNOWN_LENS = (0.75, 0.4, 1.05)
_KNOWN_LENS = (1.0, 0.92, 1.08)  # Of its nominal length, for distortion and a misjudged pitch.
_USUAL_HEIGHTS_M = {"female": 1.59, "male": 1.72, None: 1.66}
_SCALE_DOUBT, _HEIGHT_DOUBT = 0.09, 0.1  # Of the stature's measure, and of a guessed height.
_SHAPE_DOUBT = 0.2  # Of the picture's width, where a landmark CSV does not give it.
# As shares of the person's height, and then of their stature.
_STATURE = 0.76
_THIGH, _SHOULDER_WIDTH, _FOOT, _NOSE = 0.32, 0.28, 0.15, 0.07
_SUNK = (0.9, 0.95)  # Of the standing height. Looking down on a seated person shows 0.75 to 0.9.
_SEATED = 0.65  # The same, from a level camera.
_FLIPS_DEG = 75
# The floor is sampled in cells, so that sitting for long weighs nothing.
_CELL_STATURES = (0.15, 0.06, 0.04)  # Across, down, and of the shank.
_WOBBLE_STATURES = 0.02  # A cell that is further from the fit counts for less.
_SEATED_WEIGHT = 0.25  # Of a cell that is too low, since it may only have seen them sit.
_FLATNESS = np.array([0.005, 0.005, 0.03])  # Keeps the fit level where the feet did not go.
_PITCHES = np.radians(np.arange(-20, 60))[:, None]
_CAMERA_STATURES, _CAMERA_SD = 0.75, 0.4  # Its usual height.


def course_from_camera(pose: PoseSeries, who: Participant) -> Course:
    pose = pose.select(pose.in_view)
    timeline = timeline_of(pose.times_s)
    points = timeline.smooth(pose.points[..., :2], SMOOTHING_S)
    shoulders, hips, _, _ = middles(points)
    feet, shoulders_px, hips_px = heights_over_feet(points)
    shank_px = np.linalg.norm(points[:, KNEES] - points[:, ANKLES], axis=2).max(axis=1)
    stature_px = standing_stature(feet, shank_px, shoulders_px)
    upright = _upright(shoulders_px, hips_px, stature_px)
    if look_seated(points).all():  # Nothing shows how tall they stand.
        upright[:] = 0
    stretch = _stretch(points, stature_px, upright) if pose.is_of_unknown_shape else 1.0
    squared = [1 / stretch, 1]
    heading_deg = _heading_deg(pose.points[..., :2] * squared, timeline, stature_px)
    # When the model mistakes front for back the heading jumps, and says nothing of the way round.
    flips = np.abs(np.diff(heading_deg, prepend=heading_deg[0])) > _FLIPS_DEG
    size = np.multiply(pose.frame_size, squared)
    lens = (_KNOWN_LENS, pose.focal_px) if pose.focal_px else (_UNKNOWN_LENS, size.max())
    height_m = who.height_m or _USUAL_HEIGHTS_M[who.sex]
    place_m, *other_places_m = (
        _STATURE * height_m * place_on_floor(feet * squared - size / 2, stature_px, focal_px)
        for focal_px in np.multiply(*lens)
    )
    doubts = (_SCALE_DOUBT, _HEIGHT_DOUBT * (not who.height_m))
    return Course(
        timeline,
        upright,
        hip_height=-hips[:, 1],
        shoulders=shoulders * squared * [1, -1] / _trunk_px(points * squared, upright),
        place_m=place_m,
        heading_deg=timeline.smooth(heading_deg, SMOOTHING_S),
        heading_sure=timeline.seen & (np.interp(timeline.grid_s, pose.times_s, flips) == 0),
        feet_m=(place_m, *other_places_m),
        scale_doubt=float(np.linalg.norm([*doubts, _SHAPE_DOUBT * pose.is_of_unknown_shape])),
        stride=_stride(points * squared, stature_px),
        height_m=height_m,
        shoulder_height=-shoulders[:, 1],
    )


def standing_stature(feet: Floats, shank_px: Floats, height_px: Floats) -> Floats:
    """For each sample, how tall the person would look if they stood where their feet are.

    On a flat floor, that changes in proportion to the feet's place in the picture. From a camera
    near the floor the feet hardly move, and the shank, which sitting leaves alone, shows it.
    """
    places = np.column_stack([feet, shank_px])
    tallest = _tallest_in_each_cell(places, height_px)
    usual_px = np.median(height_px[tallest])
    places = (places - np.median(places[tallest], axis=0)) / usual_px
    places = np.column_stack([np.ones(len(feet)), places])

    def misses(plane: Floats) -> Floats:
        below = places[tallest] @ plane * usual_px / height_px[tallest] - 1
        return np.append(np.minimum(below, _SEATED_WEIGHT * below), _FLATNESS * plane[1:])

    plane = least_squares(misses, [1.0, 0, 0, 0], loss="soft_l1", f_scale=_WOBBLE_STATURES).x
    return usual_px * (places @ plane).clip(0.1)


def place_on_floor(feet: Floats, stature_px: Floats, focal_px: float) -> Floats:
    """(n, 2) in statures, to the right and away. `feet` count from the middle of the picture.

    A camera that looks down shortens whoever is near. Its pitch is that which makes the floor flat.
    """
    to_feet, to_shoulders = np.arctan(np.array([feet[:, 1], feet[:, 1] - stature_px]) / focal_px)

    def seen_from(pitch: Floats, some: Indices | slice) -> tuple[Floats, Floats]:
        down, up = (np.tan((pitch + ray[some]).clip(-1.4, 1.4)) for ray in (to_feet, to_shoulders))
        away = 1 / (down - up).clip(1e-3)
        return away, away * down

    _, cameras = seen_from(_PITCHES, _tallest_in_each_cell(feet, stature_px))
    unusual = (cameras.mean(axis=1) - _CAMERA_STATURES) / _CAMERA_SD
    pitch = _PITCHES[np.argmin(cameras.var(axis=1) / _WOBBLE_STATURES**2 + unusual**2)]
    away, camera = seen_from(pitch, slice(None))
    depth = away * np.cos(pitch) + camera * np.sin(pitch)
    return np.column_stack([feet[:, 0] / focal_px * depth, away])


def _tallest_in_each_cell(places: Floats, height_px: Floats) -> Indices:
    tallest_first = np.argsort(-height_px)
    cell_px = np.median(height_px) * np.array(_CELL_STATURES[: places.shape[1]])
    cells = np.floor(places[tallest_first] / cell_px)
    return tallest_first[np.unique(cells, axis=0, return_index=True)[1]]


def _upright(shoulders_px: Floats, hips_px: Floats, stature_px: Floats) -> Floats:
    """From this person's own seat to their own standing height, as this camera sees the two."""
    shoulders, hips = shoulders_px / stature_px, hips_px / stature_px
    tall = shoulders >= min(_SUNK[0], shoulders.max())
    height = (shoulders + hips) / np.median((shoulders + hips)[tall])
    sunk = height[height < np.clip((1 + height.min()) / 2, *_SUNK)]
    seated = np.percentile(sunk, 30) if len(sunk) else _SEATED
    return ((height - seated) / (1 - seated)).clip(-1, 2)


def _trunk_px(points: Floats, upright: Floats) -> float:
    shoulders, hips, _, _ = middles(points[upright <= max(upright.min(), 0.5)])
    return float(np.median(np.linalg.norm(shoulders - hips, axis=1)))


def _stretch(points: Floats, stature_px: Floats, upright: Floats) -> float:
    """How much too wide the picture is.

    A seated thigh and the shoulders lie at right angles, so together they look alike from any side.
    """
    seated = upright <= max(upright.min(), 0.25)
    x = points[seated, :, 0] / stature_px[seated, None]
    reach = np.median((x[:, KNEES] - x[:, HIPS]).mean(axis=1)) / _THIGH
    width = np.median(np.diff(x[:, SHOULDERS])) / _SHOULDER_WIDTH
    return float(np.clip(np.hypot(reach, width), 9 / 16, 16 / 9))


def _stride(points: Floats, stature_px: Floats) -> Floats:
    """In statures, along the line in the picture on which the ankles swing past each other."""
    apart = np.diff(points[:, ANKLES], axis=1)[:, 0] / stature_px[:, None]
    swings = np.diff(apart, axis=0)
    return apart @ np.linalg.eigh(swings.T @ swings)[1][:, -1]


def _heading_deg(points: Floats, timeline: Timeline, stature_px: Floats) -> Floats:
    """For each sample. The shoulders show front and back, and toes and nose show left and right."""
    x = points[..., 0] / np.interp(timeline.times_s, timeline.grid_s, stature_px)[:, None]
    towards = -np.diff(x[:, SHOULDERS])[:, 0] / _SHOULDER_WIDTH
    toes = (x[:, TOES] - x[:, HEELS]).mean(axis=1) / _FOOT
    nose = (x[:, Joint.NOSE] - x[:, EARS].mean(axis=1)) / _NOSE
    return np.degrees(np.unwrap(np.arctan2(np.nansum([toes, nose], axis=0) / 2, towards)))
