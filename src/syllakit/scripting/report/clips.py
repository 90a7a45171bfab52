"""A recording to hear and to look at: a player, its spectrogram and pitch, and tiers of timed labels."""

import base64
import io
from collections.abc import Callable, Mapping, Sequence

import numpy as np
import scipy.fft
import soundfile

from syllakit.scripting.report.page import paragraph, text
from syllakit.scripting.report.plots import COLOURS, LETTER_WIDTH, figure, label, ticks
from syllakit.signal.audio.samples import FULL_SCALE, Audio
from syllakit.signal.pitch.options import STRICT_VO_BIAS, RaptOptions
from syllakit.signal.pitch.rapt import track_pitch
from syllakit.tasks.common.results import Interval

MAX_SECONDS = 15.0
PITCH_COLOUR = "#e4002b"
PITCH_OPTIONS = RaptOptions(vo_bias=STRICT_VO_BIAS)
_MARGIN_SECONDS = 0.3
_RATE = 16000
_WINDOW = 256  # Samples.
_RANGE_DB = 65
_COLUMNS = 900
# In pixels: where the spectrogram is, and each tier below it.
_LEFT, _TOP = 64, 6
_WIDTH, _HEIGHT = 880, 150
_TIER_HEIGHT = 26


def clip(title: str, notes: Sequence[str], audio: Audio, tiers: Mapping[str, Sequence[Interval]]) -> str:
    """Markup for the stretch that has labels, up to MAX_SECONDS."""
    labels = [each for own in tiers.values() for each in own] or [Interval("", 0, audio.seconds)]
    start = max(min(each.start for each in labels) - _MARGIN_SECONDS, 0)
    end = min(max(each.end for each in labels) + _MARGIN_SECONDS, start + MAX_SECONDS)
    audio = audio.at_rate(_RATE).between(start, end)
    if len(audio.samples) < _WINDOW:
        return ""

    def x(seconds: float) -> float:
        return _LEFT + _WIDTH * min(max((seconds - start) / audio.seconds, 0), 1)

    size = f'x="{_LEFT}" y="{_TOP}" width="{_WIDTH}" height="{_HEIGHT}" preserveAspectRatio="none"'
    shapes = [
        f'<image {size} href="{_data("image/jpeg", _jpeg(spectrogram(audio, _COLUMNS)))}"/>',
        *_pitch(audio),
        label(_LEFT - 5, _TOP + 10, "8 kHz", "end"),
        label(_LEFT - 5, _TOP + _HEIGHT, "0", "end"),
    ]
    for number, (name, intervals) in enumerate(tiers.items()):
        shapes += _tier(number, name, intervals, x)
    bottom = _HEIGHT + 24 + len(tiers) * _TIER_HEIGHT
    for seconds in ticks(start, start + audio.seconds):
        if 0 <= seconds - start <= audio.seconds:
            shapes.append(label(x(seconds), bottom, f"{seconds:g} s"))
    player = f'<audio controls src="{_data("audio/mpeg", _mp3(audio))}"></audio>'
    picture = figure("", _LEFT + _WIDTH + 56, bottom + 6, shapes)
    return f"<h3>{text(title)}</h3>{''.join(map(paragraph, notes))}{player}{picture}"


def _tier(number: int, name: str, intervals: Sequence[Interval], x: Callable[[float], float]) -> list[str]:
    """The first tier's boundaries are also drawn up through the spectrogram."""
    top = _TOP + _HEIGHT + 4 + number * _TIER_HEIGHT
    colour = COLOURS[number % len(COLOURS)]
    shapes = [label(_LEFT - 5, top + 17, name, "end")]
    for each in intervals:
        left, right = x(each.start), x(each.end)
        if right <= left:
            continue
        box = f'x="{left:.1f}" y="{top}" width="{right - left:.1f}" height="{_TIER_HEIGHT - 3}"'
        shapes.append(f'<rect {box} fill="{colour}" fill-opacity=".12" stroke="{colour}"/>')
        if number == 0:
            lines = f"M{left:.1f} {_TOP}V{top}M{right:.1f} {_TOP}V{top}"
            shapes.append(f'<path d="{lines}" stroke="{colour}" opacity=".45"/>')
        squeeze = ""
        if LETTER_WIDTH * len(each.label) > right - left:
            squeeze = f' textLength="{max(right - left - 2, 1):.1f}" lengthAdjust="spacingAndGlyphs"'
        shapes.append(label((left + right) / 2, top + 16, each.label, more=squeeze))
    return shapes


def _data(kind: str, content: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def _mp3(audio: Audio) -> bytes:
    peak = max(np.abs(audio.samples).max(), FULL_SCALE / 100)
    file = io.BytesIO()
    soundfile.write(file, 0.9 * audio.samples / peak, _RATE, format="MP3")
    return file.getvalue()


def spectrogram(audio: Audio, columns: int) -> np.ndarray:
    """Grey levels, with the highest frequency in the first row."""
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(np.diff(audio.samples), _WINDOW // 2), _WINDOW)
    frames = windows[np.linspace(0, len(windows) - 1, columns).astype(int)] * np.hanning(_WINDOW)
    level = 20 * np.log10(np.abs(scipy.fft.rfft(frames)) + 1e-3)
    return (255 * ((level.max() - level) / _RANGE_DB).clip(0, 1)).astype(np.uint8).T[::-1]


def _jpeg(grey: np.ndarray) -> bytes:
    from PIL import Image

    file = io.BytesIO()
    Image.fromarray(grey).save(file, "JPEG", quality=80)
    return file.getvalue()


def voiced_pitch(audio: Audio) -> tuple[np.ndarray, np.ndarray]:
    """The times in seconds and the F0 in Hz of the frames that are clearly voiced."""
    f0 = track_pitch(audio, PITCH_OPTIONS).f0
    voiced = np.flatnonzero(f0)
    return voiced * PITCH_OPTIONS.step, f0[voiced]


def _pitch(audio: Audio) -> list[str]:
    times, f0 = voiced_pitch(audio)
    xs = _LEFT + _WIDTH * times / audio.seconds
    ys = _TOP + _HEIGHT * (1 - (f0 / PITCH_OPTIONS.f0_max).clip(max=1))
    dots = "".join(f"M{x:.1f} {y:.1f}h0" for x, y in zip(xs, ys, strict=True))
    scale = [(_TOP + 10, f"{PITCH_OPTIONS.f0_max:g} Hz"), (_TOP + _HEIGHT / 2 + 4, "pitch"), (_TOP + _HEIGHT, "0")]
    axis = [label(_LEFT + _WIDTH + 5, y, name, "start", f' style="fill:{PITCH_COLOUR}"') for y, name in scale]
    return [f'<path class="pitch" d="{dots}" stroke="{PITCH_COLOUR}" stroke-width="3" stroke-linecap="round"/>', *axis]
