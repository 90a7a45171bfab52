"""A recording to hear and to look at: a player, its spectrogram and pitch, and tiers of timed labels."""

import base64
import io
from collections.abc import Mapping, Sequence

import numpy as np
import scipy.fft
import soundfile

from syllakit.scripting.report.page import paragraph, text
from syllakit.scripting.report.plots import COLOURS, figure, label, ticks
from syllakit.signal.audio.samples import FULL_SCALE, Audio
from syllakit.signal.pitch.options import STRICT_VO_BIAS, RaptOptions
from syllakit.signal.pitch.rapt import track_pitch
from syllakit.tasks.common.results import Interval

MAX_SECONDS = 15.0
_RATE, _WINDOW, _COLUMNS, _RANGE_DB = 16000, 256, 900, 65
_LEFT, _WIDTH, _HEIGHT, _TIER = 64, 880, 150, 26
_MARGIN_SECONDS = 0.3
_LETTER_WIDTH = 7


def clip(title: str, notes: Sequence[str], audio: Audio, tiers: Mapping[str, Sequence[Interval]]) -> str:
    """It shows the stretch that has labels, up to MAX_SECONDS."""
    labels = [each for own in tiers.values() for each in own] or [Interval("", 0, audio.seconds)]
    start = max(min(each.start for each in labels) - _MARGIN_SECONDS, 0)
    audio = audio.at_rate(_RATE).between(
        start, min(max(each.end for each in labels) + _MARGIN_SECONDS, start + MAX_SECONDS)
    )
    if len(audio.samples) < _WINDOW:
        return ""

    def x(seconds: float) -> float:
        return _LEFT + _WIDTH * min(max((seconds - start) / audio.seconds, 0), 1)

    size = f'x="{_LEFT}" y="6" width="{_WIDTH}" height="{_HEIGHT}" preserveAspectRatio="none"'
    shapes = [f'<image {size} href="{_data("image/jpeg", _jpeg(spectrogram(audio, _COLUMNS)))}"/>', *_pitch(audio)]
    shapes += [label(_LEFT - 5, y, name, "end") for y, name in [(16, "8 kHz"), (_HEIGHT + 6, "0")]]
    for number, (name, own) in enumerate(tiers.items()):
        top, colour = _HEIGHT + 10 + number * _TIER, COLOURS[number % len(COLOURS)]
        shapes.append(label(_LEFT - 5, top + 17, name, "end"))
        for each in (each for each in own if x(each.end) > x(each.start)):
            left, right = x(each.start), x(each.end)
            box = f'x="{left:.1f}" y="{top}" width="{right - left:.1f}" height="{_TIER - 3}"'
            shapes += [f'<rect {box} fill="{colour}" fill-opacity=".12" stroke="{colour}"/>']
            shapes += [f'<path d="M{left:.1f} 6V{top}M{right:.1f} 6V{top}" stroke="{colour}" opacity=".45"/>'] * (
                not number
            )
            is_tight = _LETTER_WIDTH * len(each.label) > right - left
            fit = f' textLength="{max(right - left - 2, 1):.1f}" lengthAdjust="spacingAndGlyphs"' * is_tight
            shapes.append(label((left + right) / 2, top + 16, each.label, more=fit))
    bottom = _HEIGHT + 24 + len(tiers) * _TIER
    shapes += [
        label(x(each), bottom, f"{each:g} s")
        for each in ticks(start, start + audio.seconds)
        if 0 <= each - start <= audio.seconds
    ]
    player = f'<audio controls src="{_data("audio/mpeg", _mp3(audio))}"></audio>'
    picture = figure("", _LEFT + _WIDTH + 56, bottom + 6, shapes)
    return f"<h3>{text(title)}</h3>{''.join(map(paragraph, notes))}{player}{picture}"


def _data(kind: str, content: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def _mp3(audio: Audio) -> bytes:
    soundfile.write(
        file := io.BytesIO(),
        0.9 * audio.samples / max(np.abs(audio.samples).max(), FULL_SCALE / 100),
        _RATE,
        format="MP3",
    )
    return file.getvalue()


def spectrogram(audio: Audio, columns: int) -> np.ndarray:
    """Grey levels, with the highest frequency in the first row."""
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(np.diff(audio.samples), _WINDOW // 2), _WINDOW)
    frames = windows[np.linspace(0, len(windows) - 1, columns).astype(int)] * np.hanning(_WINDOW)
    level = 20 * np.log10(np.abs(scipy.fft.rfft(frames)) + 1e-3)
    return (255 * ((level.max() - level) / _RANGE_DB).clip(0, 1)).astype(np.uint8).T[::-1]


def _jpeg(grey: np.ndarray) -> bytes:
    from PIL import Image

    Image.fromarray(grey).save(file := io.BytesIO(), "JPEG", quality=80)
    return file.getvalue()


def _pitch(audio: Audio) -> list[str]:
    options = RaptOptions(vo_bias=STRICT_VO_BIAS)
    f0, colour = track_pitch(audio, options).f0, "#e4002b"
    xs = _LEFT + _WIDTH * np.flatnonzero(f0) * options.step / audio.seconds
    ys = 6 + _HEIGHT * (1 - (f0[f0 > 0] / options.f0_max).clip(max=1))
    dots = "".join(f"M{x:.1f} {y:.1f}h0" for x, y in zip(xs, ys, strict=True))
    scale = [(16, f"{options.f0_max:g} Hz"), (_HEIGHT / 2 + 10, "pitch"), (_HEIGHT + 6, "0")]
    axis = [label(_LEFT + _WIDTH + 5, y, name, "start", f' style="fill:{colour}"') for y, name in scale]
    return [f'<path class="pitch" d="{dots}" stroke="{colour}" stroke-width="3" stroke-linecap="round"/>', *axis]
