"""Live audio, as chunks of 16-bit mono PCM."""

import logging
import sys
from collections.abc import Iterator

from syllakit.errors import SyllakitError

_CHUNK_BYTES = 1 << 14
_CHUNKS_A_SECOND = 25

log = logging.getLogger(__name__)


def standard_input() -> Iterator[bytes]:
    from syllakit.signal.audio.containers import OPENING_BYTES, is_encoded

    _refuse_channel()
    if sys.stdin is None or sys.stdin.isatty():
        raise SyllakitError("standard input is a terminal; pipe raw 16-bit PCM into it, or use --mic")
    read = getattr(sys.stdin.buffer, "read1", sys.stdin.buffer.read)  # It does not wait for a whole chunk.
    opening = sys.stdin.buffer.read(OPENING_BYTES)
    if is_encoded(opening):
        raise SyllakitError(
            "standard input is a file with a header, not raw samples; name the file, or pipe raw 16-bit PCM"
        )
    yield opening
    yield from iter(lambda: read(_CHUNK_BYTES), b"")


def microphone(rate: int) -> Iterator[bytes]:
    _refuse_channel()
    try:
        import sounddevice
    except ImportError:
        raise SyllakitError("--mic needs sounddevice; install syllakit's extra `mic`") from None
    except OSError:
        raise SyllakitError("--mic needs PortAudio; on Debian or Ubuntu, install libportaudio2") from None
    try:
        with sounddevice.RawInputStream(samplerate=rate, channels=1, dtype="int16", latency="high") as source:
            log.info("listening; Ctrl-C stops")
            while True:
                chunk, has_overflowed = source.read(rate // _CHUNKS_A_SECOND)
                if has_overflowed:
                    log.warning("some audio was lost, as the computer was too busy")
                yield bytes(chunk)
    except sounddevice.PortAudioError as error:
        raise SyllakitError(f"the microphone failed ({error}); check that there is one, or try --rate 48000") from None


def _refuse_channel() -> None:
    from syllakit.signal.audio.channels import chosen_channel

    if chosen_channel.get():
        raise SyllakitError("live audio has one channel; leave --channel out")
