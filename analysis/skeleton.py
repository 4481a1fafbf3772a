"""The stick figure: which landmarks it joins, and an SVG in which it moves without a script."""

import numpy as np

from analysis.arrays import Floats
from analysis.charts import wrap_svg
from analysis.landmarks import ANKLES, ELBOWS, HIPS, KNEES, SHOULDERS, TOES, WRISTS, Joint

LEFT_LIMBS, RIGHT_LIMBS = (
    [int(pair[side]) for pair in (WRISTS, ELBOWS, SHOULDERS, HIPS, KNEES, ANKLES, TOES)]
    for side in (0, 1)
)
_HEAD = [Joint.LEFT_EAR, Joint.RIGHT_EAR]
_HEIGHT = 240


def animate(
    description: str, points: Floats, duration_s: float, extra: Floats | None = None
) -> str:
    """Loop over (n, 33, 2) points, whose y points down. `extra` is a fixed polyline, dashed."""
    everything = np.vstack([points.reshape(-1, 2), *([] if extra is None else [extra])])
    low, span = (
        np.nanmin(everything, axis=0),
        np.nanmax(everything, axis=0) - np.nanmin(everything, axis=0),
    )
    scale = 0.8 * _HEIGHT / max(span[1], 1e-6)
    width = max(span[0] * scale + 60, 340)
    shift = [(width - span[0] * scale) / 2, 0.14 * _HEIGHT]
    points = (points - low) * scale + shift
    head = points[:, _HEAD].mean(axis=1, keepdims=True)
    if not np.isfinite(head).all():
        head = points[:, SHOULDERS].mean(axis=1, keepdims=True) - [0, 0.1 * _HEIGHT]

    def moving(style: str, thickness: int, *lines: Floats) -> str:
        paths = ["".join(_path(line[n]) for line in lines) for n in range(len(points))]
        return (
            f'<path class="figure {style}" stroke-width="{thickness}" stroke-linejoin="round" '
            f'd="{paths[0]}"><animate attributeName="d" dur="{duration_s:.2f}s" '
            f'repeatCount="indefinite" values="{";".join(paths)}"/></path>'
        )

    parts = [
        moving("second", 7, points[:, LEFT_LIMBS]),
        moving("", 7, points[:, RIGHT_LIMBS], points[:, SHOULDERS], points[:, HIPS]),
        moving("", 27, np.concatenate([head, head + 1], axis=1)),
    ]
    if extra is not None:
        parts.insert(0, f'<path class="rule" d="{_path((extra - low) * scale + shift)}"/>')
    return wrap_svg(description, (round(width), _HEIGHT), parts)


def _path(line: Floats) -> str:
    return "M" + "L".join(f"{x:.0f} {y:.0f}" for x, y in line if x == x)
