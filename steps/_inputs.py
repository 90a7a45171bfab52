"""Storing what the network hears of a recording."""

from functools import lru_cache
from pathlib import Path

from syllakit.acoustics.neural.encoded import encoded_path
from syllakit.acoustics.neural.encoder import Encoder, find_encoder
from syllakit.acoustics.neural.inputs import RATE, SHIFT, STACK, analyse
from syllakit.base.htk.kinds import Kind
from syllakit.base.htk.labels import TICKS_PER_SECOND
from syllakit.base.htk.parameters import Parameters, write_parameters
from syllakit.base.io.files import file_stamp
from syllakit.errors import SyllakitError
from syllakit.signal.audio.samples import Audio

_PERIOD = SHIFT * TICKS_PER_SECOND // RATE


def write_inputs(path: Path, audio: Audio, encoder: Path | None, *, compressed: bool = False) -> None:
    """`encoder` is an ONNX file. Its outputs are always compressed."""
    audio = audio.at_rate(RATE)
    analysed = analyse(audio)
    if len(analysed) < STACK:
        raise SyllakitError("is shorter than one analysis window; record it again")
    write_parameters(path, Parameters(analysed, _PERIOD, Kind("USER")), compressed=compressed, checksum=not compressed)
    if encoder:
        opened = _open(encoder, file_stamp(encoder))
        outputs = Parameters(opened.encode(audio.samples), _PERIOD * opened.frames_per_output, Kind("USER"))
        write_parameters(encoded_path(path), outputs, compressed=True, checksum=False)


@lru_cache(1)
def _open(path: Path, _stamp: str) -> Encoder:
    return find_encoder(path)
