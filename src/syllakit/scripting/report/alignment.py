"""A picture of an alignment: rows of spectrogram and pitch, each above its tiers."""

import logging
import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font

from syllakit.errors import bad_file
from syllakit.scripting.report.clips import PITCH_COLOUR, PITCH_OPTIONS, spectrogram, voiced_pitch
from syllakit.signal.audio.read import read_audio
from syllakit.signal.audio.samples import Audio
from syllakit.tasks.common.results import Alignment, Interval, ScoredInterval

_SECONDS = 60.0
_ROW_SECONDS = 7.5
_COLUMNS = 1800  # Of a row's spectrogram.
# In inches.
_WIDTH = 16.0
_SPECTROGRAM_HEIGHT = 1.7
_TIER_HEIGHT = 0.36
_MARGIN = 0.55
_LETTER_WIDTH = 0.075

_FONT = "DejaVu Sans"
_FONT_SIZE, _SMALL_FONT_SIZE = 9, 6
_SURE_COLOUR = np.array([0.87, 0.93, 0.98])
_UNSURE_COLOUR = np.array([1.0, 0.62, 0.35])

log = logging.getLogger(__name__)


def draw_alignment(path: Path, aligned: Alignment, start: float = 0.0) -> Figure:
    """Up to a minute from `start`. The less a word is trusted, the more orange it is."""
    if not 0 <= start < aligned.duration:
        raise bad_file(path, f"lasts {aligned.duration:g} s, and cannot be drawn from {start:g} s; check --plot-from")
    end = min(start + _SECONDS, aligned.duration)
    audio = read_audio(path, span=(start, end))
    tiers = _tiers(aligned, start, end)
    fonts, lacking = _fonts_for([*tiers, *(each.label for own in tiers.values() for each in own)])
    if lacking:
        log.warning(
            f"no font here has '{min(lacking)}', so the plot lacks some labels; install Noto Sans for that script"
        )
    times, f0 = voiced_pitch(audio)
    rows = math.ceil((end - start) / _ROW_SECONDS)
    seconds = (end - start) / rows
    heights = [_SPECTROGRAM_HEIGHT, _TIER_HEIGHT * len(tiers)]
    figure = Figure((_WIDTH, rows * (sum(heights) + _MARGIN)), layout="constrained")
    for row, (sound, labels) in enumerate(figure.subplots(2 * rows, height_ratios=heights * rows).reshape(rows, 2)):
        span = start + row * seconds, start + (row + 1) * seconds
        _draw_spectrogram(sound, audio.between(span[0] - start, span[1] - start), span)
        pitch = sound.twinx()
        pitch.plot(start + times, f0, ".", color=PITCH_COLOUR, markersize=3)
        pitch.set(ylim=(0, PITCH_OPTIONS.f0_max), xlim=span)
        pitch.set_ylabel("F0 (Hz)", color=PITCH_COLOUR)
        _draw_tiers(labels, tiers, span, fonts, lacking)
    labels.set_xlabel("time (s)")
    return figure


def _tiers(aligned: Alignment, start: float, end: float) -> dict[str, list[Interval]]:
    tiers = {}
    for speaker, own in (aligned.speakers or {"": aligned}).items():
        shown: Mapping[str, Sequence[Interval]] = {
            "words": own.written or own.words,
            "syllables": own.syllables,
            "units": own.units,
        }
        for kind, intervals in shown.items():
            if intervals:
                tiers[f"{speaker} {kind}".strip()] = _within(intervals, start, end)
    if warnings := _within([Interval(each.kind, each.start, each.end) for each in aligned.warnings], start, end):
        tiers["warnings"] = [ScoredInterval(each.label, each.start, each.end, 0.0) for each in warnings]
    return tiers


def _within(intervals: Iterable[Interval], start: float, end: float) -> list[Interval]:
    return [each for each in intervals if max(each.start, start) < min(each.end, end)]


def _fonts_for(labels: Iterable[str]) -> tuple[list[str], set[str]]:
    """Fonts that have the labels' characters between them, and the characters that none has."""
    fonts = []
    lacking = {character for label in labels for character in label if character.isprintable()}
    # Matplotlib's own list is cached, and would lack a font that was installed after our warning.
    installed = sorted(
        font_manager.findSystemFonts(), key=lambda path: ("Sans" not in path, "Regular" not in path, path)
    )
    for path in [font_manager.findfont(_FONT), *installed]:
        with suppress(OSError, RuntimeError, NotImplementedError):
            font = FT2Font(path)
            if covered := {character for character in lacking if font.get_char_index(ord(character))}:
                font_manager.fontManager.addfont(path)
                fonts.append(font.family_name)
                lacking -= covered
        if not lacking:
            break
    return fonts or [_FONT], lacking


def _draw_spectrogram(axes: Axes, audio: Audio, span: tuple[float, float]) -> None:
    audio = audio.at_rate(min(audio.rate, 16000))
    axes.imshow(spectrogram(audio, _COLUMNS), "gray", aspect="auto", extent=(*span, 0, audio.rate / 2000))
    axes.set(ylabel="kHz", xticks=[])


def _draw_tiers(
    axes: Axes, tiers: Mapping[str, list[Interval]], span: tuple[float, float], fonts: list[str], lacking: set[str]
) -> None:
    names = ["".join(character for character in name if character not in lacking) for name in tiers]
    axes.set(xlim=span, ylim=(len(tiers), 0))
    axes.set_yticks(np.arange(len(tiers)) + 0.5, names, family=fonts, parse_math=False)
    for level, intervals in enumerate(tiers.values()):
        shown = _within(intervals, *span)
        trust = [each.confidence if isinstance(each, ScoredInterval) else 1.0 for each in shown]
        colours = [tuple(own * _SURE_COLOUR + (1 - own) * _UNSURE_COLOUR) for own in trust]
        axes.broken_barh(
            [(each.start, each.end - each.start) for each in shown], (level, 1), facecolors=colours, edgecolor="grey"
        )
        for each in shown:
            if lacking.isdisjoint(each.label):
                _draw_label(axes, each, level, span, fonts)


def _draw_label(axes: Axes, interval: Interval, level: int, span: tuple[float, float], fonts: list[str]) -> None:
    """Latin letters that do not fit their box are set small and on end."""
    left = max(interval.start, span[0])
    right = min(interval.end, span[1])
    room = _WIDTH * (right - left) / (span[1] - span[0])
    is_tight = interval.label.isascii() and len(interval.label) * _LETTER_WIDTH > room
    axes.text(
        (left + right) / 2,
        level + 0.5,
        interval.label,
        ha="center",
        va="center",
        family=fonts,
        parse_math=False,
        size=_SMALL_FONT_SIZE if is_tight else _FONT_SIZE,
        rotation=90 if is_tight else 0,
        clip_on=True,
    )
