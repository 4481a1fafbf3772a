"""The first frame under a numbered grid, to read the markers' places from without a desktop."""

from pathlib import Path

import cv2

from analysis.recordings.video import Video


def write_grid(video: Video, path: Path) -> None:
    """Write a PNG."""
    picture = cv2.cvtColor(next(video.frames(max_side_px=None)).image, cv2.COLOR_RGB2BGR)
    height, width = picture.shape[:2]
    step = 50 * max(1, round(max(width, height) / 1000))
    lined = picture.copy()
    lined[::step], lined[:, ::step] = 255, 255
    lined[1::step], lined[:, 1::step] = 0, 0  # One of the two lines shows on any background.
    picture = cv2.addWeighted(picture, 0.5, lined, 0.5, 0)
    labels = [(x, (x + 3, step // 3)) for x in range(step, width, step)]
    labels += [(y, (3, y - 3)) for y in range(step, height, step)]
    for value, place in labels:
        for colour, thickness in (((0, 0, 0), 3), ((255, 255, 255), 1)):
            font = cv2.FONT_HERSHEY_SIMPLEX
            cv2.putText(
                picture, str(value), place, font, step / 120, colour, thickness, cv2.LINE_AA
            )
    path.write_bytes(cv2.imencode(".png", picture)[1].tobytes())
