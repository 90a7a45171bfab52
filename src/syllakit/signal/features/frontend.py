"""From samples to HTK's feature vectors."""

import sys
from functools import cache
from pathlib import Path

import numpy as np

from syllakit.base.htk.parameters import Parameters, write_parameters
from syllakit.base.jit import lean_kernel
from syllakit.errors import SyllakitError
from syllakit.signal.audio.samples import Audio
from syllakit.signal.features import mel, prediction
from syllakit.signal.features.options import FeatureOptions
from syllakit.signal.features.qualifiers import convert
from syllakit.signal.features.spectrum import fft_size

_BLOCK_FRAMES = 240  # Whole blocks of lanes, whose spectra stay in the processor's cache.
_MIN_ENERGY = 1e-3
_DIGITAL_SILENCE = 1.0  # A frame whose samples span less than one step of 16 bits.
_QUIET_SHARE = 0.05


def compute_features(audio: Audio, options: FeatureOptions) -> Parameters:
    """The features as they are stored. HTK cannot store _N, so `convert` applies it on loading."""
    audio = audio.at_rate(options.sample_rate or audio.rate)
    statics = analyse_statics(audio, options)
    kind = options.targetkind.without("NCK")
    period = round(options.targetrate)
    if "E" in kind and options.enormalise:
        normalise_energy(statics, statics[:, -1].max(), options)
    return Parameters(convert(Parameters(statics, period, kind.without("DATZ")), kind, options), period, kind)


def analyse_statics(audio: Audio, options: FeatureOptions) -> np.ndarray:
    """Frames by the values of `analyse_frames`, before any normalisation."""
    frames = cut_frames(audio, options)
    blocks = [frames[start : start + _BLOCK_FRAMES] for start in range(0, len(frames), _BLOCK_FRAMES)]
    statics = np.concatenate([analyse_frames(block, audio.rate, options) for block in blocks], dtype=np.float32)
    if options.fillsilence:
        _fill_digital_silence(statics, blocks)
    return statics


def normalise_energy(statics: np.ndarray, loudest: float, options: FeatureOptions) -> None:
    """ENORMALISE, in place on the last column: 1 at the `loudest` log energy, and floored SILFLOOR dB below it."""
    statics[:, -1] = 1 - options.escale * np.minimum(loudest - statics[:, -1], options.silfloor * np.log(10) / 10)


def save_features(path: Path, features: Parameters, options: FeatureOptions) -> None:
    """As a parameter file, compressed and checksummed as the options say."""
    write_parameters(
        path,
        features,
        compressed=options.savecompressed or "C" in options.targetkind,
        checksum=options.savewithcrc or "K" in options.targetkind,
        little_endian=options.naturalwriteorder and sys.byteorder == "little",
    )


def frame_sizes(options: FeatureOptions, rate: int) -> tuple[int, int]:
    """The window and the shift, in samples."""
    return options.samples_in(options.windowsize, rate), options.samples_in(options.targetrate, rate)


def cut_frames(audio: Audio, options: FeatureOptions) -> np.ndarray:
    """A view of the samples as frames by window."""
    window, shift = frame_sizes(options, audio.rate)
    if len(audio.samples) < window:
        raise SyllakitError(f"{audio.seconds:.3f} s is shorter than one analysis window; record it again")
    return np.lib.stride_tricks.sliding_window_view(audio.samples, window)[::shift]


def analyse_frames(frames: np.ndarray, rate: int, options: FeatureOptions) -> np.ndarray:
    """The coefficients, then the zeroth cepstrum and the log energy if they are wanted."""
    shaped = frames.astype(np.float32, order="F")
    window = _window(frames.shape[1], options.usehamming)
    means, raw_energy, before = np.zeros((3, len(frames)), np.float32)
    if options.zmeansource:
        np.divide(shaped.T.sum(axis=0), len(window), out=means)
    np.subtract(shaped[:, 0], means, out=before)
    _shape(shaped.T, means, np.float32(options.preemcoef), window, before, raw_energy)
    values = _coefficients(shaped, rate, options)
    if "E" not in options.targetkind:
        return values
    energy = raw_energy if options.rawenergy else np.vecdot(shaped, shaped)
    return np.concatenate([values, np.log(np.maximum(energy, _MIN_ENERGY))[:, None]], axis=1)


@cache
def _window(size: int, is_hamming: bool) -> np.ndarray:
    return (np.hamming(size) if is_hamming else np.ones(size)).astype(np.float32)


@lean_kernel
def _shape(
    samples: np.ndarray,
    means: np.ndarray,
    emphasis: np.float32,
    window: np.ndarray,
    before: np.ndarray,
    energies: np.ndarray,
) -> None:
    """Take out the mean, pre-emphasise and apply the window, in place. A frame is a column, for SIMD's sake.

    With x the samples less their frame's mean, x[n] becomes (x[n] - emphasis * x[n - 1]) * window[n]. `before` has
    each frame's x[-1], and `energies` gains its sum of x[n]^2.
    """
    for sample in range(len(samples)):
        row = samples[sample]
        weight = window[sample]
        for frame in range(len(row)):
            centred = row[frame] - means[frame]
            energies[frame] += centred * centred
            row[frame] = (centred - emphasis * before[frame]) * weight
            before[frame] = centred


def _coefficients(frames: np.ndarray, rate: int, options: FeatureOptions) -> np.ndarray:
    base = options.targetkind.base
    count = options.numceps
    if base == "LPCEPSTRA":
        cepstra = prediction.predictor_cepstra(prediction.autocorrelation(frames, options.lpcorder), count)
    else:
        outputs = mel.filter_outputs(frames, rate, options)
        if base == "MELSPEC":
            return outputs
        if base == "PLP":
            centres = mel.filter_bank(fft_size(frames.shape[1]), rate, options)[1]
            lags = prediction.auditory_autocorrelation(outputs, centres, options.compressfact, options.lpcorder)
            cepstra = prediction.predictor_cepstra(lags, count)
        else:
            logs = np.log(np.maximum(outputs, mel.FLOOR))
            if base == "FBANK":
                return logs
            cepstra = mel.mel_cepstra(logs, count)
    cepstra *= _lifter(count, options.ceplifter, 1.0 if base == "LPCEPSTRA" else options.cepscale)
    return np.roll(cepstra, -1, axis=1) if "0" in options.targetkind else cepstra[:, 1:]


@cache
def _lifter(count: int, length: float, scale: float) -> np.ndarray:
    return scale * (1 + length / 2 * np.sin(np.pi * np.arange(count + 1) / (length or 1)))


def _fill_digital_silence(statics: np.ndarray, blocks: list[np.ndarray]) -> None:
    """Give frames of exact zeros the values of the recording's own quietest frames.

    Zeros sound like no room, so they would skew the cepstral mean and fit no silence model.
    """
    swing = np.concatenate([np.ptp(block, axis=1) for block in blocks])
    real = np.flatnonzero(swing >= _DIGITAL_SILENCE)
    if 0 < len(real) < len(swing):
        quietest = np.sort(real[np.argsort(swing[real], kind="stable")[: int(_QUIET_SHARE * len(real)) + 1]])
        empty = swing < _DIGITAL_SILENCE
        statics[empty] = statics[np.resize(quietest, empty.sum())]
