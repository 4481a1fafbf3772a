"""Following two markers of one colour: one on the left foot, one fixed to the treadmill.

The method is the paper's: colour distance, a threshold, and k-means seeded from the last frame.
Only the pixels near where each marker can be are examined, which makes it nearly free.
"""

import dataclasses
from collections.abc import Iterable

import cv2
import numpy as np

from analysis.arrays import Floats, Image, Mask
from analysis.errors import BadInput
from analysis.messages import phrase
from analysis.recordings.video import Frame

DEFAULT_THRESHOLD = 50.0  # The paper's, as a distance in RGB.
MIN_MARKER_PX = 4
MAX_MARKER_SHARE = 0.15  # Of the picture's shorter side, across.
FOOT_WIDTHS_PER_S = 4.0  # A sprinting foot crosses a closely framed picture in a quarter second.
SAME_HUE_DEG = 12.0

Point = tuple[int, int]
Box = tuple[int, int, int, int]  # x, y, width, height


@dataclasses.dataclass(frozen=True)
class MarkerSetup:
    """Where the two markers are in the first frame, in pixels from its top left corner."""

    marker: Point
    reference: Point
    region: Box | None = None
    threshold: float = DEFAULT_THRESHOLD


@dataclasses.dataclass(frozen=True)
class MarkerTrack:
    times_s: Floats
    offsets_px: Floats  # (n, 2): the foot less the reference; NaN while the foot is lost.
    radius_px: float
    warnings: tuple[str, ...] = ()  # What any result should say about the recording itself.


def track_markers(frames: Iterable[Frame], setup: MarkerSetup) -> MarkerTrack:
    tracker, times_s, offsets = None, [], []
    for frame in frames:
        tracker = tracker or _Tracker(frame, setup)
        times_s.append(frame.time_s)
        offsets.append(tracker.follow(frame))
    assert tracker is not None
    return MarkerTrack(np.array(times_s), np.array(offsets), tracker.radius_px)


class _Tracker:
    def __init__(self, first: Frame, setup: MarkerSetup) -> None:
        self._threshold = setup.threshold
        self._region = _checked_region(first, setup)
        points = {"--marker": setup.marker, "--reference": setup.reference}
        colours = [_colour_at(first.image, point) for point in points.values()]
        for (flag, point), colour in zip(points.items(), colours, strict=True):
            _require_marker(first.image, point, colour, setup.threshold, flag)
        self._colour = np.mean(colours, axis=0)
        _, blobs, sizes, _ = cv2.connectedComponentsWithStats(
            _near_colour(first.image, self._colour, setup.threshold).astype(np.uint8)
        )
        own = [int(blobs[y, x]) for x, y in points.values()]
        if 0 in own:
            raise BadInput(
                phrase(
                    "The two points are not the same colour, so one is not on a marker. Read them "
                    "off the picture that --grid writes."
                )
            )
        if own[0] == own[1]:
            raise BadInput(phrase("--marker and --reference are on the same marker."))
        self.radius_px = float(np.sqrt(sizes[own, cv2.CC_STAT_AREA].max() / np.pi))
        # Anything else of that colour, such as a plant, is shut out for good.
        others = (blobs > 0) & ~np.isin(blobs, own)
        self._ignored = cv2.dilate(others.astype(np.uint8), np.ones((7, 7), np.uint8)) > 0
        self._centres = np.array(list(points.values()), float)
        self._foot_seen_s = first.time_s

    def follow(self, frame: Frame) -> Floats:
        foot, reference = self._centres
        near_reference = self._pixels(frame.image, reference, 3 * self.radius_px)
        if len(near_reference) < MIN_MARKER_PX and self._adopt_new_light(frame.image):
            near_reference = self._pixels(frame.image, reference, 3 * self.radius_px)
        unseen_s = frame.time_s - self._foot_seen_s
        reach_px = 3 * self.radius_px + FOOT_WIDTHS_PER_S * max(frame.size) * unseen_s
        near_foot = self._pixels(frame.image, foot, reach_px)
        # With the foot hidden, k-means would split the reference in two.
        near_foot = near_foot[np.linalg.norm(near_foot - reference, axis=1) > 2 * self.radius_px]
        near_reference = near_reference[
            np.linalg.norm(near_reference - reference, axis=1) <= 2 * self.radius_px
        ]
        near_foot = _nearest_blob(near_foot, foot, self.radius_px)
        if len(near_foot) < MIN_MARKER_PX:
            return np.full(2, np.nan)
        self._foot_seen_s = frame.time_s
        if len(near_reference) < MIN_MARKER_PX:  # A leg is in front of it, and it has not moved.
            self._centres[0] = near_foot.mean(axis=0)
        else:
            seeds = np.array([near_foot[len(near_foot) // 2], reference])
            self._centres = _k_means(np.vstack([near_foot, near_reference]), seeds)
            x, y = near_reference.T
            self._colour += 0.2 * (frame.image[y, x].mean(axis=0) - self._colour)
        return self._centres[0] - self._centres[1]

    def _pixels(self, image: Image, centre: Floats, reach_px: float) -> np.ndarray:
        """(n, 2) x and y of the marker-coloured pixels in a square, inside the region."""
        x, y, width, height = self._region
        left, top = np.maximum(centre - reach_px, (x, y)).astype(int)
        right, bottom = np.minimum(centre + reach_px + 1, (x + width, y + height)).astype(int)
        window = image[top:bottom, left:right]
        low, high = self._colour - self._threshold, self._colour + self._threshold
        boxed = cv2.findNonZero(cv2.inRange(window, low, high)) if window.size else None
        if boxed is None:
            return np.empty((0, 2), int)
        points = boxed.reshape(-1, 2) + np.array([left, top])
        columns, rows = points.T
        close = _near_colour(image[rows, columns], self._colour, self._threshold)
        return points[close & ~self._ignored[rows, columns]]

    def _adopt_new_light(self, image: Image) -> bool:
        """The reference never moves, so its place shows the markers' colour in the new light."""
        x, y = self._centres[1].round().astype(int)
        colour = _colour_at(image, (x, y))
        tint, known = colour - colour.mean(), self._colour - self._colour.mean()
        likeness = tint @ known / (np.linalg.norm(tint) * np.linalg.norm(known) + 1e-9)
        if likeness < np.cos(np.radians(SAME_HUE_DEG)) or np.linalg.norm(tint) < 25:
            return False
        self._colour = colour
        return True


def _k_means(points: Floats, centres: Floats) -> Floats:
    for _ in range(10):
        nearest = np.linalg.norm(points[:, None] - centres, axis=2).argmin(axis=1)
        moved = np.array([points[nearest == k].mean(axis=0) for k in (0, 1)])
        if np.abs(moved - centres).max() < 0.05:
            break
        centres = moved
    return moved


def _nearest_blob(points: np.ndarray, last: Floats, radius_px: float) -> np.ndarray:
    """Drop stray pixels: keep the dense patch nearest to where the marker was."""
    if len(points) < MIN_MARKER_PX:
        return points
    cells = (points // (2 * radius_px)).astype(int) @ [1, 100_000]
    _, cell_of, counts = np.unique(cells, return_inverse=True, return_counts=True)
    dense = points[counts[cell_of] >= counts.max() / 4]
    anchor = dense[np.linalg.norm(dense - last, axis=1).argmin()]
    return points[np.linalg.norm(points - anchor, axis=1) <= 4 * radius_px]


def _near_colour(pixels: Image, colour: Floats, threshold: float) -> Mask:
    return ((pixels - colour.astype(np.float32)) ** 2).sum(axis=-1) < threshold**2


def _colour_at(image: Image, point: Point) -> Floats:
    x, y = point
    return np.median(image[max(y - 1, 0) : y + 2, max(x - 1, 0) : x + 2], axis=(0, 1))


def _checked_region(first: Frame, setup: MarkerSetup) -> Box:
    width, height = first.size
    x, y, w, h = setup.region or (0, 0, width, height)
    x, y, w, h = max(x, 0), max(y, 0), min(x + w, width) - max(x, 0), min(y + h, height) - max(y, 0)
    for px, py in (setup.marker, setup.reference):
        if not (x <= px < x + w and y <= py < y + h):
            raise BadInput(
                phrase("The point {px},{py} is outside the region of interest.", px=px, py=py)
                if setup.region
                else phrase(
                    "The point {px},{py} is outside the {width}×{height} picture.",
                    px=px,
                    py=py,
                    width=width,
                    height=height,
                )
            )
    return x, y, w, h


def _require_marker(
    image: Image, point: Point, colour: Floats, threshold: float, flag: str
) -> None:
    matches = _near_colour(image, colour, threshold).astype(np.uint8)
    _, blobs, sizes, _ = cv2.connectedComponentsWithStats(matches)
    blob = blobs[point[1], point[0]]
    _, _, width, height, area = sizes[blob]
    too_large = max(width, height) > MAX_MARKER_SHARE * min(blobs.shape)
    if blob == 0 or area < MIN_MARKER_PX or too_large:
        raise BadInput(
            phrase(
                "{flag} {x},{y} is not on a marker: no small patch of one colour is there. Read "
                "the point off the picture that --grid writes.",
                flag=flag,
                x=point[0],
                y=point[1],
            )
        )
