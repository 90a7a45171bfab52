"""Plots as SVG with real text, which the browser shapes: a plotting library would break up Tamil letters."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from syllakit.scripting.report.page import text

COLOURS = ("#1f77b4", "#d95f02", "#1b9e77", "#7570b3", "#666666")
_WIDTH, _HEIGHT, _LEFT, _BOTTOM, _TOP = 470, 270, 58, 42, 26
_BAR_HEIGHT, _BAR_WIDTH, _COLUMNS, _COLUMN_WIDTH = 16, 58, 6, 165


def label(x: float, y: float, value: object, anchor: str = "middle", more: str = "") -> str:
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


def line_plot(caption: str, x_name: str, y_name: str, series: Mapping[str, Sequence[tuple[float, float]]]) -> str:
    points = np.array([point for own in series.values() for point in own], float).reshape(-1, 2)
    if not len(points):
        return ""
    xs, ys = (ticks(each.min(), each.max(), whole=bool((each % 1 == 0).all())) for each in points.T)

    def place(x: float, y: float) -> tuple[float, float]:
        across = np.interp(x, [xs[0], xs[-1]], [_LEFT, _WIDTH - 14])
        return float(across), float(np.interp(y, [ys[0], ys[-1]], [_HEIGHT - _BOTTOM, _TOP]))

    shapes = [label(place(x, 0)[0], _HEIGHT - _BOTTOM + 16, f"{x:g}") for x in xs]
    for y in ys:
        level = place(0, y)[1]
        shapes += [
            f'<path class="grid" d="M{_LEFT} {level:.1f}H{_WIDTH - 14}"/>',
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
            start += 30 + 7 * len(name)
    return figure(caption, _WIDTH, _HEIGHT, shapes)


def bar_plot(caption: str, counts: Mapping[str, int], marked: Sequence[str] = ()) -> str:
    """Bars on a logarithmic scale, the longest first, in columns. Those `marked` have another colour."""
    ordered, shapes = sorted(counts.items(), key=lambda item: -item[1]), []
    rows = max(math.ceil(len(ordered) / _COLUMNS), 1)
    for number, (name, count) in enumerate(ordered):
        x, y = number // rows * _COLUMN_WIDTH + 62, number % rows * _BAR_HEIGHT + 14
        length = _BAR_WIDTH * math.log1p(count) / math.log1p(max(ordered[0][1], 1))
        shapes.append(
            f'<rect x="{x + 4}" y="{y - 10}" width="{length + 1:.1f}" height="12" fill="{COLOURS[name in marked]}"/>'
        )
        shapes += [label(x, y, name, "end"), label(x + length + 8, y, count, "start")]
    return figure(caption, _COLUMNS * _COLUMN_WIDTH, rows * _BAR_HEIGHT + 6, shapes)
