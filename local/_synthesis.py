"""Synthetic corpora for the demos, in the table layout."""

import base64
import json
import subprocess
import sys
import zlib
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from syllakit.base.io.files import write_bytes, write_text
from syllakit.base.io.tables import write_table
from syllakit.errors import SyllakitError
from syllakit.local._splits import SYNTHETIC_MARK
from syllakit.scripting.runtime.jobs import map_batches
from syllakit.signal.audio.read import wav_bytes
from syllakit.signal.audio.samples import Audio

_RATE = 16000
_MARGIN_SECONDS = (0.1, 0.3)
# eSpeak's variants of a voice. No two splits share one.
_VOICES = {"train": "m1 m2 m3 m4 m6 f1 f2 f3 f5 Andy", "dev": "m7 Annie", "test": "m5 f4 Michael"}


class Request(NamedTuple):
    text: str
    voice: str
    rate: int = 175  # Words a minute.
    pitch: int = 50
    range: int = 50
    gap: int = 0  # Between words, in steps of about 10 ms.


class Speech(NamedTuple):
    audio: Audio
    phonemes: list[tuple[str, float]]  # The synthesiser's name for each, and its start in seconds.


class Take(NamedTuple):
    path: str
    speaker: str
    split: str
    text: str
    request: Request
    noise_db: float  # The level of the speech above the noise.


def voice_in_turn(split: str, number: int) -> str:
    """Who says the utterance of that number."""
    voices = _VOICES[split].split()
    return voices[number % len(voices)]


def speak(requests: Sequence[Request]) -> list[Speech]:
    command = [sys.executable, "-P", str(Path(__file__).with_name("_espeak_process.py"))]
    content = json.dumps([request._asdict() for request in requests])
    done = subprocess.run(command, input=content, capture_output=True, text=True, errors="replace", check=False)
    if done.returncode:
        reason = done.stderr.strip().rpartition("\n")[2]
        raise SyllakitError(f"eSpeak NG failed ({reason}); reinstall espeakng-loader, or give --corpus")
    return [_speech_of(json.loads(line)) for line in done.stdout.splitlines() if line.startswith("{")]


def _speech_of(answer: dict[str, Any]) -> Speech:
    samples = np.frombuffer(base64.b64decode(answer["samples"]), np.int16).astype(np.float32)
    phonemes = [(name, start) for name, start in answer["phonemes"]]
    return Speech(Audio(samples, answer["rate"]).at_rate(_RATE), phonemes)


def in_a_room(speech: Speech, noise_db: float, seed: int) -> Speech:
    """The speech between short pauses, over steady noise."""
    random = np.random.default_rng(seed)
    voice = speech.audio.samples / 2  # It leaves room for the noise.
    before, after = (random.uniform(*_MARGIN_SECONDS, 2) * _RATE).astype(int)
    samples = np.pad(voice, (before, after))
    noise = np.convolve(random.standard_normal(len(samples)), [0.8, 0.5, 0.3], "same")
    samples += noise * voice.std() * 10 ** (-noise_db / 20)
    return Speech(Audio(samples, _RATE), [(name, start + before / _RATE) for name, start in speech.phonemes])


def write_corpus(corpus: Path, takes: Sequence[Take], nj: int) -> list[list[tuple[str, float]]]:
    """Write the recordings and the index of those with a text, and give each one's phonemes."""
    write_text(corpus / SYNTHETIC_MARK, "This speech is synthesised by eSpeak NG.\n")
    batches = map_batches(partial(_record, corpus), takes, size=50, nj=nj, title="synthesis")
    phonemes = [each for batch in batches for each in batch]
    rows = [(take.path, take.speaker, take.split, take.text) for take in takes if take.text]
    write_table(corpus / "index.tsv", ["path", "speaker", "split", "text"], rows)
    return phonemes


def _record(corpus: Path, takes: Sequence[Take]) -> list[list[tuple[str, float]]]:
    phonemes = []
    for take, speech in zip(takes, speak([take.request for take in takes]), strict=True):
        heard = in_a_room(speech, take.noise_db, zlib.crc32(take.path.encode()))
        write_bytes(corpus / take.path, wav_bytes(heard.audio))
        phonemes.append(heard.phonemes)
    return phonemes
