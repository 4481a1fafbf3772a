"""Small SVG charts and animated stick figures, for the phone pages and for reports on disk.

Marks carry classes and no colours, so one style sheet can theme them. Series differ in dash or
shape as well as colour. Drawing a chart takes about a millisecond, where matplotlib's import
alone would take a Pi several seconds.
"""

import math
from collections.abc import Iterable, Sequence
from html import escape
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from analysis.arrays import Floats
from analysis.landmarks import EARS, HIPS, LEFT_LIMBS, RIGHT_LIMBS, SHOULDERS
from analysis.messages import figure
from analysis.messages.languages import ENGLISH
from analysis.messages.translation import translate

Shape = Literal["dot", "ring", "cross", "square"]
Range = tuple[float, float]

STANDALONE_STYLE = """
.chart { background: #fff; font: 15px sans-serif; }
.chart text { fill: #2b2622; }
.chart .grid { stroke: #ddd5c8; }
.chart .band { fill: #d5e8df; }
.chart .line, .chart .rule, .chart .mark { fill: none; stroke: #14594c; stroke-width: 2; }
.chart .whisker { fill: none; stroke: #14594c; stroke-width: 2; }
.chart .rule { stroke: #2b2622; stroke-dasharray: 2 4; }
.chart .threshold { stroke: #2b2622; stroke-width: 3; }
.chart .short { fill: #fcebc8; }
.chart .second { stroke: #94400f; }
.chart .line.second { stroke-dasharray: 6 3; }
.chart .dot, .chart .square, .chart .bar { fill: #14594c; }
.chart .figure { fill: none; stroke: #14594c; stroke-linecap: round; }
"""
_SHAPES = {
    "dot": "m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0",
    "ring": "m-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0",
    "cross": "m-5-5l10 10m0-10l-10 10",
    "square": "m-4-4h8v8h-8z",
}
_LEFT, _RIGHT, _TOP, _BOTTOM = 46, 14, 30, 50
_HEIGHT = 240  # Of an animation.


class _Text(NamedTuple):
    """It is placed last, since its width depends on the language."""

    x: float
    y: float
    words: str
    anchor: str
    style: str = ""
    stays_inside: bool = False


class Chart:
    """An x-y chart: add marks, then call `svg`. `description` is what a screen reader says."""

    def __init__(
        self,
        description: str,
        x_range: Range,
        y_range: Range,
        labels: tuple[str, str],
        size: tuple[int, int] = (340, 250),
        x_ticks: Sequence[tuple[float, str]] | None = None,
    ) -> None:
        self._description, (self._width, self._height) = description, size
        self._x_range, self._y_range = _widened(x_range), _widened(y_range)
        self._parts: list[str | _Text] = []
        self._backdrop: list[str] = []
        self._axes(labels, x_ticks)

    def line(self, x: ArrayLike, y: ArrayLike, style: str = "") -> None:
        """NaN breaks the line."""
        path, pen = [], "M"
        for px, py in zip(self._x(x), self._y(y), strict=True):
            if math.isfinite(py):
                path.append(f"{pen}{px:.1f} {py:.1f}")
            pen = "L" if math.isfinite(py) else "M"
        self._parts.append(f'<path class="line {style}" d="{"".join(path)}"/>')

    def marks(self, x: ArrayLike, y: ArrayLike, shape: Shape = "dot", style: str = "") -> None:
        places = zip(self._x(x), self._y(y), strict=True)
        path = "".join(f"M{px:.1f} {py:.1f}{_SHAPES[shape]}" for px, py in places)
        self._parts.append(f'<path class="mark {shape} {style}" d="{path}"/>')

    def whiskers(
        self, x: ArrayLike, low: ArrayLike, high: ArrayLike, style: str = "", cap: float = 10
    ) -> None:
        """An upright stroke from each low to its high, with a cap this wide at both ends."""
        across = f"m{-cap / 2:g} 0h{cap:g}m{-cap / 2:g} 0"
        path = "".join(
            f"M{px:.1f} {bottom:.1f}{across}V{top:.1f}{across}"
            for px, bottom, top in zip(self._x(x), self._y(low), self._y(high), strict=True)
        )
        self._parts.append(f'<path class="whisker {style}" d="{path}"/>')

    def rule(self, y: float, label: str) -> None:
        py = self._y(y)[0]
        self._parts.append(f'<path class="rule" d="M{_LEFT} {py:.1f}H{self._width - _RIGHT}"/>')
        self._text(self._width - _RIGHT, py - 5, label, "end")

    def threshold(self, y: float, label: str) -> None:
        """A heavy line, with all below it shaded. Its key is above, clear of the data."""
        py, right = self._y(y)[0], self._width - _RIGHT
        self._backdrop.append(self._box("short", self._x_range, (self._y_range[0], y)))
        key = f"M{right - 26} 10H{right}"
        self._parts.append(f'<path class="threshold" d="M{_LEFT} {py:.1f}H{right}{key}"/>')
        self._text(right - 32, 16, label, "end")

    def flags(self, x: ArrayLike, letters: Sequence[str]) -> None:
        """An upright line at each place, under its letter. Crowded letters go one below another."""
        free_from = [-math.inf] * 3
        for px, letter in sorted(zip(self._x(x), letters, strict=True)):
            row = next((n for n, free in enumerate(free_from) if free <= px), None)
            top = _TOP + 18 * (len(free_from) if row is None else row + 1)
            self._parts.append(f'<path class="flag" d="M{px:.1f} {top}V{self._height - _BOTTOM}"/>')
            if row is not None:
                self._text(px, top - 3, letter, "middle")
                free_from[row] = px + 18

    def label(self, x: float, y: float, text: str, above: bool = True) -> None:
        """A figure beside its place on the chart."""
        py = self._y(y)[0] + (-11 if above else 24)
        self._centred(x, py, text, "label")

    def callout(self, x: float, text: str) -> None:
        """A place on the x axis, named in a row of its own."""
        px, floor = self._x(x)[0], self._height - _BOTTOM
        self._parts.append(f'<path class="pointer" d="M{px:.1f} {floor - 7}V{floor + 5}"/>')
        self._centred(x, self._height - 6, text)

    def band(self, x_range: Range, y_range: Range) -> None:
        self._backdrop.append(self._box("band", x_range, y_range))

    def bar(self, x_range: Range, value: float, label: str) -> None:
        self._parts.append(self._box("bar", x_range, (0, value)))
        self._text(self._x(sum(x_range) / 2)[0], self._y(value)[0] - 6, label, "middle")

    def svg(self, standalone: bool = False, language: str = ENGLISH) -> str:
        parts = [x if isinstance(x, str) else self._written(x, language) for x in self._parts]
        description, size = translate(self._description, language), (self._width, self._height)
        return wrap_svg(description, size, self._backdrop + parts, standalone)

    def _axes(self, labels: tuple[str, str], x_ticks: Sequence[tuple[float, str]] | None) -> None:
        floor = self._height - _BOTTOM
        for value in _ticks(self._y_range, 5):
            py = self._y(value)[0]
            self._parts.append(f'<path class="grid" d="M{_LEFT} {py:.1f}H{self._width - _RIGHT}"/>')
            self._text(_LEFT - 6, py + 5, figure(value), "end")
        if x_ticks is None:
            x_ticks = [(value, figure(value)) for value in _ticks(self._x_range, self._width // 65)]
        for value, text in x_ticks:
            self._centred(value, floor + 21, text)
        self._text((_LEFT + self._width - _RIGHT) / 2, self._height - 6, labels[0], "middle")
        self._text(2, 16, labels[1], "start")

    def _box(self, style: str, x_range: Range, y_range: Range) -> str:
        (left, right), (bottom, top) = self._x(x_range), self._y(y_range)
        outline = f"M{left:.1f} {top:.1f}H{right:.1f}V{bottom:.1f}H{left:.1f}z"
        return f'<path class="{style}" d="{outline}"/>'

    def _text(self, x: float, y: float, text: str, anchor: str) -> None:
        if text:
            self._parts.append(_Text(x, y, text, anchor))

    def _centred(self, x: float, y: float, text: str, style: str = "") -> None:
        if text:
            self._parts.append(_Text(self._x(x)[0], y, text, "middle", style, stays_inside=True))

    def _written(self, text: _Text, language: str) -> str:
        words, x = translate(text.words, language), text.x
        if text.stays_inside:
            half = 4.6 * len(words)
            x = min(max(x, _LEFT + half - 8), self._width - half)
        style = f' class="{text.style}"' if text.style else ""
        place = f'x="{x:.1f}" y="{text.y:.1f}" text-anchor="{text.anchor}"'
        return f"<text {place}{style}>{escape(words)}</text>"

    def _x(self, values: ArrayLike) -> list[float]:
        return _scale(values, self._x_range, (_LEFT, self._width - _RIGHT))

    def _y(self, values: ArrayLike) -> list[float]:
        return _scale(values, self._y_range, (self._height - _BOTTOM, _TOP))


def wrap_svg(
    description: str, size: tuple[float, float], parts: Iterable[str], standalone: bool = False
) -> str:
    style = f"<style>{STANDALONE_STYLE}</style>" if standalone else ""
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" class="chart" '
        f'viewBox="0 0 {size[0]:g} {size[1]:g}" '
        f'role="img" aria-label="{escape(description)}">{style}{"".join(parts)}</svg>'
    )


def padded(values: ArrayLike, share: float = 0.1) -> Range:
    """The range of the values, with room at both ends."""
    array = np.asarray(values, float)
    low, high = _widened((float(np.nanmin(array)), float(np.nanmax(array))))
    return low - share * (high - low), high + share * (high - low)


def _widened(limits: Range) -> Range:
    return limits if limits[1] > limits[0] else (limits[0] - 1, limits[0] + 1)


def _scale(values: ArrayLike, source: Range, target: Range) -> list[float]:
    return np.interp(np.atleast_1d(np.asarray(values, float)), source, target).tolist()


def _ticks(limits: Range, most: int) -> list[float]:
    rough = (limits[1] - limits[0]) / most
    unit = 10.0 ** math.floor(math.log10(rough))
    step = next(unit * factor for factor in (1, 2, 5, 10) if unit * factor >= rough * 0.999)
    first, last = math.ceil(limits[0] / step - 1e-9), math.floor(limits[1] / step + 1e-9)
    return [round(n * step, 10) for n in range(first, last + 1)]


def animate(
    description: str, points: Floats, duration_s: float, extra: Floats | None = None
) -> str:
    """Loop over (n, 33, 2) points, whose y points down. `extra` is a fixed polyline, dashed."""
    everything = np.vstack([points.reshape(-1, 2), *([] if extra is None else [extra])])
    low = np.nanmin(everything, axis=0)
    span = np.nanmax(everything, axis=0) - low
    scale = 0.8 * _HEIGHT / max(span[1], 1e-6)
    width = max(span[0] * scale + 60, 340)
    shift = [(width - span[0] * scale) / 2, 0.14 * _HEIGHT]
    points = (points - low) * scale + shift
    head = points[:, EARS].mean(axis=1, keepdims=True)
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
