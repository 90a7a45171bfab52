"""A pretrained encoder: a streaming Zipformer in ONNX, as sherpa-onnx publishes them. It is never trained here."""

from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from syllakit.base.io.files import read_bytes
from syllakit.errors import SyllakitError, bad_file
from syllakit.signal.features.kaldi_bank import CHANNELS, RATE, SHIFT, KaldiBank

COPY = "encoder.onnx"  # Its name in a model.
MAX_LAG_FRAMES = 40  # Outputs go on for so long after the recording.
_KINDS = ("zipformer", "zipformer2")
_TYPES = {"tensor(float)": np.float32, "tensor(int64)": np.int64}
_MAX_CHUNK_FRAMES = 1000
_MAX_STATE_VALUES = 10**8
# Between the fingerprints of two forms of one encoder, such as int8 and float. Unrelated encoders are 1.4 apart.
_MAX_DISTANCE = 0.3
_ANY = "give the folder of a streaming Zipformer from sherpa-onnx, which holds an encoder*.onnx"


class Encoder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._session = _open_session(path)
        facts = self._session.get_modelmeta().custom_metadata_map
        try:
            frames, *states = self._session.get_inputs()
            self.window = int(facts["T"])  # Frames that one run takes.
            self.chunk = int(facts["decode_chunk_len"])  # Frames from one run to the next.
            shapes = [[size if isinstance(size, int) else 1 for size in each.shape] for each in states]
            is_sane = 0 < self.chunk <= self.window <= _MAX_CHUNK_FRAMES and frames.shape[2] == CHANNELS
            if not is_sane or facts["model_type"] not in _KINDS or sum(map(np.prod, shapes)) > _MAX_STATE_VALUES:
                raise ValueError
            self._names = [each.name for each in (frames, *states)]
            self.first_states = [np.zeros(shape, _TYPES[each.type]) for shape, each in zip(shapes, states, strict=True)]
            outputs, new_states = self.run(np.zeros((self.window, CHANNELS), np.float32), self.first_states)
            count, self.width = outputs.shape
            if not count or self.chunk % count or len(new_states) != len(states):
                raise ValueError
        except (IndexError, KeyError, ValueError):
            raise bad_file(path, "is not the encoder of a streaming Zipformer") from None
        self.frames_per_output = self.chunk // count

    def run(self, frames: np.ndarray, states: list[np.ndarray]) -> tuple[np.ndarray, list[np.ndarray]]:
        """One chunk's outputs, and the states after it."""
        try:
            outputs, *states = self._session.run(None, dict(zip(self._names, [frames[None], *states], strict=True)))
        except Exception:  # ONNX Runtime's errors have no other base.
            raise bad_file(self.path, "is a damaged encoder") from None
        if not np.isfinite(outputs).all():
            raise bad_file(self.path, "is a damaged encoder")
        return outputs[0], states

    def encode(self, samples: np.ndarray) -> np.ndarray:
        """A whole recording at RATE: a row for every `frames_per_output` frames."""
        stream = EncoderStream(self)
        return np.concatenate([stream.feed(samples), stream.flush(len(samples) // SHIFT + MAX_LAG_FRAMES)])

    @cached_property
    def fingerprint(self) -> np.ndarray:
        """Its outputs for a fixed signal. They tell it from other encoders, whatever its file's form."""
        times = np.arange(RATE * 3 // 2) / RATE
        phase = 2 * np.pi * np.cumsum(150 + 40 * np.sin(7 * times)) / RATE
        harmonics = np.arange(1, 40)[:, None]
        vowels = np.exp(np.cos(harmonics * (0.9 + 0.3 * np.sin(11 * times)))) / harmonics
        voice = (vowels * np.sin(harmonics * phase)).sum(axis=0) * np.sin(12 * times) ** 2
        return EncoderStream(self).feed((1000 * voice + 20 * np.sin(1e6 * times**2)).astype(np.float32))

    def has_fingerprint(self, wanted: np.ndarray) -> bool:
        own = self.fingerprint
        return own.shape == wanted.shape and bool(np.linalg.norm(own - wanted) < _MAX_DISTANCE * np.linalg.norm(wanted))


class EncoderStream:
    def __init__(self, encoder: Encoder) -> None:
        self._encoder = encoder
        self._bank = KaldiBank()
        self._states = encoder.first_states
        self._frames = np.empty((0, CHANNELS), np.float32)
        self._passed = 0  # Frames that the outputs so far cover.

    def feed(self, samples: np.ndarray) -> np.ndarray:
        """The outputs that these further samples complete."""
        encoder = self._encoder
        outputs = [np.empty((0, encoder.width), np.float32)]
        for start in range(0, len(samples), 2 * RATE):
            self._frames = np.concatenate([self._frames, self._bank.feed(samples[start : start + 2 * RATE])])
            while len(self._frames) >= encoder.window:
                chunk, self._states = encoder.run(self._frames[: encoder.window], self._states)
                self._frames = self._frames[encoder.chunk :]
                self._passed += encoder.chunk
                outputs.append(chunk)
        return np.concatenate(outputs)

    def flush(self, frames: int) -> np.ndarray:
        """The further outputs, with silence after the recording, until all cover so many frames."""
        outputs = [self.feed(np.zeros(0, np.float32))]
        while self._passed < frames:
            outputs.append(self.feed(np.zeros(self._encoder.chunk * SHIFT, np.float32)))
        return np.concatenate(outputs)


def find_encoder(place: Path, fingerprint: np.ndarray | None = None, name: str = "") -> Encoder:
    """From a file, or a folder that may hold several forms. With a `fingerprint`, only that encoder will do."""
    _require_runtime()
    remedy = _ANY if fingerprint is None else f"this model needs the encoder of {name}"
    paths = [place]
    if place.is_dir():
        paths = sorted(place.glob("encoder*.onnx")) or sorted(place.glob("*/encoder*.onnx"))
    problems = []
    for path in sorted(filter(Path.is_file, paths), key=lambda path: "int8" not in path.name):
        try:
            encoder = Encoder(path)
            if fingerprint is None or encoder.has_fingerprint(fingerprint):
                return encoder
            problems.append(f"{path}: is another encoder, or a damaged one")
        except SyllakitError as error:
            problems.append(str(error))
    problems.append(f"{place}: {'holds no encoder*.onnx' if place.is_dir() else 'no such folder'}")
    raise SyllakitError(f"{problems[0]}; {remedy}")


def _require_runtime() -> None:
    try:
        import onnxruntime
    except ImportError:
        raise SyllakitError("an encoder needs ONNX Runtime; install syllakit's extra `encoder`") from None
    onnxruntime.disable_telemetry_events()


def _open_session(path: Path) -> Any:
    """From the file's bytes alone, on the processor, with no settings or libraries of the file's choosing."""
    import onnxruntime

    content = read_bytes(path)
    if b"location" in content:  # The key under which a tensor names a file, however the rest of it is encoded.
        raise bad_file(path, "refers to other files, which an encoder may not")
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.log_severity_level = 4
    try:
        return onnxruntime.InferenceSession(
            content, options, ["CPUExecutionProvider"], read_config_from_model=False, enable_fallback=False
        )
    except Exception:  # ONNX Runtime's errors have no other base.
        raise bad_file(path, "is not a whole ONNX file; perhaps its download was cut short") from None
