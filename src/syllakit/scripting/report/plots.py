"""Plots as SVG with real text, which the browser shapes: a plotting library would break up Tamil letters."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from syllakit.scripting.report.page import text

COLOURS = ("#1f77b4", "#d95f02", "#1b9e77", "#7570b3", "#666666")
# In pixels. The margins leave room for the axes.
_WIDTH, _HEIGHT = 470, 270
_LEFT, _RIGHT, _TOP, _BOTTOM = 58, 14, 26, 42
LETTER_WIDTH = 7
_BAR_WIDTH, _BAR_HEIGHT = 58, 16
_BAR_COLUMNS = 6
_BAR_COLUMN_WIDTH = 165
_STRIP_WIDTH, _STRIP_HEIGHT = 330, 26
_LARGEST_DOT = 8


def label(x: float, y: float, value: object, anchor: str = "middle", more: str = "") -> str:
    """`more` has further attributes."""
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"{more}>{text(value)}</text>'


def figure(caption: str, width: float, height: float, shapes: Sequence[str]) -> str:
    size = f'width="{width:.0f}" height="{height:.0f}" viewBox="0 0 {width:.0f} {height:.0f}"'
    return f'<figure><figcaption>{text(caption)}</figcaption><svg role="img" {size}>{"".join(shapes)}</svg></figure>'


def ticks(low: float, high: float, *, whole: bool = False) -> list[float]:
    """Round values that span a range."""
    rough = max((high - low) / 5, 1 if whole else 1e-3)
    power = 10 ** math.floor(math.log10(rough))
    step = next(power * each for each in (1, 2, 5, 10) if power * each >= rough)
    first = math.floor(low / step)
    return [round(step * each, 6) for each in range(first, max(math.ceil(high / step), first + 1) + 1)]


def _ticks_for(values: np.ndarray) -> list[float]:
    return ticks(values.min(), values.max(), whole=bool((values % 1 == 0).all()))


def line_plot(caption: str, x_name: str, y_name: str, series: Mapping[str, Sequence[tuple[float, float]]]) -> str:
    """A line through each series' points (x, y), with a legend if there are several. No points give no plot."""
    points = np.array([point for own in series.values() for point in own], float).reshape(-1, 2)
    if not len(points):
        return ""
    xs = _ticks_for(points[:, 0])
    ys = _ticks_for(points[:, 1])

    def place(x: float, y: float) -> tuple[float, float]:
        across = np.interp(x, [xs[0], xs[-1]], [_LEFT, _WIDTH - _RIGHT])
        down = np.interp(y, [ys[0], ys[-1]], [_HEIGHT - _BOTTOM, _TOP])
        return float(across), float(down)

    shapes = [label(place(x, 0)[0], _HEIGHT - _BOTTOM + 16, f"{x:g}") for x in xs]
    for y in ys:
        level = place(0, y)[1]
        shapes += [
            f'<path class="grid" d="M{_LEFT} {level:.1f}H{_WIDTH - _RIGHT}"/>',
            label(_LEFT - 6, level + 4, f"{y:g}", "end"),
        ]
    shapes += [
        label((_LEFT + _WIDTH) / 2, _HEIGHT - 6, x_name),
        label(-_HEIGHT / 2 + 8, 12, y_name, more=' transform="rotate(-90)"'),
    ]
    start = _LEFT
    for (name, own), colour in zip(series.items(), COLOURS, strict=False):
        placed = [place(*point) for point in own]
        path = " ".join(f"{x:.1f},{y:.1f}" for x, y in placed)
        shapes.append(f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="2"/>')
        shapes += [f'<circle cx="{x:.1f}" cy="{y:.1f}" r="2.5" fill="{colour}"/>' for x, y in placed]
        if len(series) > 1:
            shapes += [
                f'<circle cx="{start + 4}" cy="10" r="4" fill="{colour}"/>',
                label(start + 12, 14, name, "start"),
            ]
            start += 30 + LETTER_WIDTH * len(name)
    return figure(caption, _WIDTH, _HEIGHT, shapes)


def bar_plot(caption: str, counts: Mapping[str, int], marked: Sequence[str] = ()) -> str:
    """Bars on a logarithmic scale, the longest first, in columns. Those `marked` have another colour."""
    ordered = sorted(counts.items(), key=lambda item: -item[1])
    rows = max(math.ceil(len(ordered) / _BAR_COLUMNS), 1)
    most = max([1, *counts.values()])
    shapes = []
    for number, (name, count) in enumerate(ordered):
        column, row = divmod(number, rows)
        x = column * _BAR_COLUMN_WIDTH + 62
        y = row * _BAR_HEIGHT + 14
        length = _BAR_WIDTH * math.log1p(count) / math.log1p(most)
        colour = COLOURS[1] if name in marked else COLOURS[0]
        shapes.append(f'<rect x="{x + 4}" y="{y - 10}" width="{length + 1:.1f}" height="12" fill="{colour}"/>')
        shapes += [label(x, y, name, "end"), label(x + length + 8, y, count, "start")]
    return figure(caption, _BAR_COLUMNS * _BAR_COLUMN_WIDTH, rows * _BAR_HEIGHT + 6, shapes)


class Dot(NamedTuple):
    name: str  # Shown under the pointer.
    value: float
    weight: float  # Its area is in proportion.


def strip_plot(caption: str, strips: Mapping[str, Sequence[Dot]]) -> str:
    """A row of dots for each strip, on one scale, with a stroke at their weighted mean."""
    dots = [dot for own in strips.values() for dot in own]
    xs = ticks(min(dot.value for dot in dots), max(dot.value for dot in dots), whole=True)
    heaviest = max(dot.weight for dot in dots)
    left = LETTER_WIDTH * max(map(len, strips)) + 2 * _LARGEST_DOT
    bottom = len(strips) * _STRIP_HEIGHT

    def across(value: float) -> float:
        return float(np.interp(value, [xs[0], xs[-1]], [left, left + _STRIP_WIDTH]))

    shapes = []
    for x in xs:
        shapes += [f'<path class="grid" d="M{across(x):.1f} 0V{bottom}"/>', label(across(x), bottom + 14, f"{x:g}")]
    for row, (name, own) in enumerate(strips.items()):
        y = (row + 0.5) * _STRIP_HEIGHT
        shapes.append(label(left - 1.5 * _LARGEST_DOT, y + 4, name, "end"))
        for dot in own:
            radius = max(_LARGEST_DOT * math.sqrt(dot.weight / heaviest), 1.5)
            circle = f'cx="{across(dot.value):.1f}" cy="{y}" r="{radius:.1f}" fill="{COLOURS[0]}" fill-opacity=".3"'
            shapes.append(f"<circle {circle}><title>{text(dot.name)}</title></circle>")
        mean = sum(dot.value * dot.weight for dot in own) / sum(dot.weight for dot in own)
        shapes.append(f'<path d="M{across(mean):.1f} {y - 11}v22" stroke="{COLOURS[1]}" stroke-width="2"/>')
    return figure(caption, left + _STRIP_WIDTH + _RIGHT, bottom + 20, shapes)
