"""Body landmarks, by the frame and as a series: the only thing that the camera tests read."""

import dataclasses
import io
from collections.abc import Callable, Sequence
from enum import IntEnum
from typing import Self

import numpy as np

from analysis.arrays import Floats, Indices, Mask


class Joint(IntEnum):
    """MediaPipe's 33 landmarks. Left and right are the person's own."""

    NOSE = 0
    LEFT_EYE_INNER = 1
    LEFT_EYE = 2
    LEFT_EYE_OUTER = 3
    RIGHT_EYE_INNER = 4
    RIGHT_EYE = 5
    RIGHT_EYE_OUTER = 6
    LEFT_EAR = 7
    RIGHT_EAR = 8
    MOUTH_LEFT = 9
    MOUTH_RIGHT = 10
    LEFT_SHOULDER = 11
    RIGHT_SHOULDER = 12
    LEFT_ELBOW = 13
    RIGHT_ELBOW = 14
    LEFT_WRIST = 15
    RIGHT_WRIST = 16
    LEFT_PINKY = 17
    RIGHT_PINKY = 18
    LEFT_INDEX = 19
    RIGHT_INDEX = 20
    LEFT_THUMB = 21
    RIGHT_THUMB = 22
    LEFT_HIP = 23
    RIGHT_HIP = 24
    LEFT_KNEE = 25
    RIGHT_KNEE = 26
    LEFT_ANKLE = 27
    RIGHT_ANKLE = 28
    LEFT_HEEL = 29
    RIGHT_HEEL = 30
    LEFT_FOOT_INDEX = 31
    RIGHT_FOOT_INDEX = 32


# Every per-side array is ordered left, right.
LEFT, RIGHT = 0, 1
SIDES = ("left", "right")
EARS = [Joint.LEFT_EAR, Joint.RIGHT_EAR]
SHOULDERS = [Joint.LEFT_SHOULDER, Joint.RIGHT_SHOULDER]
ELBOWS = [Joint.LEFT_ELBOW, Joint.RIGHT_ELBOW]
WRISTS = [Joint.LEFT_WRIST, Joint.RIGHT_WRIST]
HIPS = [Joint.LEFT_HIP, Joint.RIGHT_HIP]
KNEES = [Joint.LEFT_KNEE, Joint.RIGHT_KNEE]
ANKLES = [Joint.LEFT_ANKLE, Joint.RIGHT_ANKLE]
HEELS = [Joint.LEFT_HEEL, Joint.RIGHT_HEEL]
TOES = [Joint.LEFT_FOOT_INDEX, Joint.RIGHT_FOOT_INDEX]
LEG_PAIRS = [HIPS, KNEES, ANKLES, HEELS, TOES]
LEFT_LIMBS, RIGHT_LIMBS = (
    [int(pair[side]) for pair in (WRISTS, ELBOWS, SHOULDERS, HIPS, KNEES, ANKLES, TOES)]
    for side in (0, 1)
)

NOMINAL_SIZE = (1000, 1000)  # For landmarks that come as shares of a picture of unknown shape.

_UNITS_A_SIDE = 4096  # Stored points are good to about a millimetre.
_UNSEEN = -32768


def middles(points: Floats) -> list[Floats]:
    """For (n, 33, k): midway between the shoulders, the hips, the knees and the ankles."""
    return [points[:, pair].mean(axis=1) for pair in (SHOULDERS, HIPS, KNEES, ANKLES)]


@dataclasses.dataclass(frozen=True)
class PoseFrame:
    """One picture's landmarks, laid out as one row of a `PoseSeries`."""

    time_s: float
    points: Floats
    visibility: Floats
    frame_size: tuple[int, int]
    had_rival: bool = False
    on_floor: bool = False
    corrections: tuple["PoseFrame", ...] = ()  # For earlier frames that followed the wrong figure.

    @classmethod
    def empty(cls, time_s: float, frame_size: tuple[int, int]) -> Self:
        """A picture in which the person was not found."""
        points = np.full((len(Joint), 3), np.nan, np.float32)
        return cls(time_s, points, np.zeros(len(Joint), np.float32), frame_size)

    @property
    def seen(self) -> bool:
        return bool(np.isfinite(self.points[HIPS, :2]).all())


@dataclasses.dataclass(frozen=True)
class PoseSeries:
    """One person's landmarks over time.

    times_s: (n,), strictly rising and not always evenly spaced.
    points: (n, 33, 3) in pixels. x runs right, y down, and z away from the camera with its zero
        at the hips. A frame without the person is all NaN. Points may lie outside the picture.
    visibility: (n, 33), from 0 to 1.
    frame_size: (width, height) in pixels.
    had_rival: at the start, another person in view might as well have been the one to follow.
    warnings: what any result should say about the recording itself.
    focal_px: the focal length of the lens, where the camera says which it has.
    on_floor_s: the frames in which a shape like a body lay on the floor where the person had been.
    damaged_s: where the pictures of a file did not decode. The frames there are empty.
    """

    times_s: Floats
    points: Floats
    visibility: Floats
    frame_size: tuple[int, int]
    had_rival: bool = False
    warnings: tuple[str, ...] = ()
    focal_px: float | None = None
    on_floor_s: frozenset[float] = frozenset()
    damaged_s: tuple[tuple[float, float], ...] = ()

    @classmethod
    def from_frames(cls, frames: Sequence[PoseFrame]) -> Self:
        corrected = {one.time_s: one for frame in frames for one in frame.corrections}
        frames = [corrected.get(frame.time_s, frame) for frame in frames]
        return cls(
            np.array([frame.time_s for frame in frames], np.float64),
            np.array([frame.points for frame in frames], np.float32).reshape(-1, len(Joint), 3),
            np.array([frame.visibility for frame in frames], np.float32).reshape(-1, len(Joint)),
            frames[0].frame_size if frames else (1, 1),
            any(frame.had_rival for frame in frames),
            on_floor_s=frozenset(frame.time_s for frame in frames if frame.on_floor),
        )

    def __len__(self) -> int:
        return len(self.times_s)

    @property
    def seen(self) -> Mask:
        """The frames in which the person was found."""
        return np.isfinite(self.points[:, HIPS, :2]).all(axis=(1, 2))

    @property
    def in_view(self) -> Mask:
        """The model makes a fair guess at feet just below the picture, but not at whole legs."""
        shoulders, hips, knees, ankles = middles(self.points[..., :2])
        width, height = self.frame_size
        inside = (abs(hips[:, 0] - width / 2) < width / 2) & (knees[:, 1] < height)
        upright = shoulders[:, 1] < np.minimum(knees[:, 1], ankles[:, 1])
        return inside & upright & np.isfinite(shoulders + ankles).all(axis=1)

    @property
    def is_of_unknown_shape(self) -> bool:
        return self.frame_size == NOMINAL_SIZE

    def select(self, frames: Mask | Indices | slice) -> Self:
        return dataclasses.replace(
            self,
            times_s=self.times_s[frames],
            points=self.points[frames],
            visibility=self.visibility[frames],
        )

    def with_damage(self, spans_s: Sequence[tuple[float, float]]) -> Self:
        """Each span becomes a gap, also at either end of the recording."""
        if not spans_s:
            return self
        lost_s = np.concatenate([np.linspace(a, b, 2 + int((b - a) * 10)) for a, b in spans_s])
        times_s, order = np.unique(np.append(self.times_s, lost_s), return_index=True)
        blank = np.full((len(lost_s), len(Joint), 3), np.nan, np.float32)
        return dataclasses.replace(
            self,
            times_s=times_s,
            points=np.concatenate([self.points, blank])[order],
            visibility=np.concatenate([self.visibility, np.zeros_like(blank[..., 0])])[order],
            damaged_s=tuple(spans_s),
        )

    @property
    def is_damaged(self) -> Mask:
        """For each frame."""
        starts_s, ends_s = np.reshape(self.damaged_s, (-1, 2)).T[..., None]
        return ((starts_s <= self.times_s) & (self.times_s <= ends_s)).any(axis=0)

    def counted_from(self, start_s: float) -> Self:
        on_floor_s = frozenset(time_s - start_s for time_s in self.on_floor_s)
        return dataclasses.replace(self, times_s=self.times_s - start_s, on_floor_s=on_floor_s)

    def to_bytes(self) -> bytes:
        """A compressed `.npz` archive. Stored results hold this, so the format is fixed.

        Points are whole multiples of `unit_px`, each stored as its change since the frame before.
        """
        return self._archive(np.savez_compressed)

    def as_stored(self) -> Self:
        """Rounded as `to_bytes` rounds it."""
        return self.from_bytes(self._archive(np.savez))

    def _archive(self, save: Callable[..., None]) -> bytes:
        unit_px = max(self.frame_size) / _UNITS_A_SIDE
        units = np.nan_to_num((self.points / unit_px).round().clip(-32767, 32767), nan=_UNSEEN)
        changes = np.diff(units.astype(np.int16), axis=0, prepend=np.int16(0))
        buffer = io.BytesIO()
        save(
            buffer,
            times_s=self.times_s,
            unit_px=unit_px,
            changes=changes.T.copy(),  # Each coordinate's run in time compresses best.
            visibility=(self.visibility.T * 100).round().astype(np.uint8),
            frame_size=self.frame_size,
            had_rival=self.had_rival,
            warnings=np.array(self.warnings, str),
            focal_px=self.focal_px or 0.0,
            on_floor_s=np.array(sorted(self.on_floor_s)),
            damaged_s=np.array(self.damaged_s),
        )
        return buffer.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        with np.load(io.BytesIO(data), allow_pickle=False) as archive:
            if archive.zip.testzip():  # NumPy can stop short of where a checksum is compared.
                raise ValueError("The landmarks are damaged.")
            width, height = archive["frame_size"].tolist()
            units = np.cumsum(archive["changes"].T, axis=0, dtype=np.int16)
            points = np.where(units == _UNSEEN, np.nan, units * float(archive["unit_px"]))
            return cls(
                archive["times_s"],
                points,
                archive["visibility"].T / 100,
                (width, height),
                bool(archive["had_rival"]),
                tuple(map(str, archive.get("warnings", ()))),
                float(archive.get("focal_px", 0)) or None,
                frozenset(map(float, archive.get("on_floor_s", ()))),
                tuple((float(a), float(b)) for a, b in archive.get("damaged_s", ())),
            )
