"""Whatever is done to a file, reading it gives a result or an error that names it."""

import random

import numpy as np
import pytest

from syllakit.audio.read import read_audio
from syllakit.errors import SyllakitError
from syllakit.htk.dictionary import read_dictionary, write_dictionary
from syllakit.htk.kinds import Kind
from syllakit.htk.labels import Label, read_mlf, write_mlf
from syllakit.htk.lattice import Link, WordNetwork, read_slf, write_slf
from syllakit.htk.mmf_reader import read_hmms
from syllakit.htk.mmf_writer import write_hmms
from syllakit.htk.parameters import Parameters, read_parameters, write_parameters
from syllakit.io.arrays import read_arrays, write_arrays
from tests.helpers import DICTIONARY, random_hmms, voice, write_wav

FEATURES = Parameters(np.arange(24, dtype=np.float32).reshape(6, 4), 100000, Kind("MFCC"))
FORMATS = {
    "text model": (lambda path: write_hmms(random_hmms(0), path), read_hmms),
    "binary model": (lambda path: write_hmms(random_hmms(0), path, binary=True), read_hmms),
    "features": (lambda path: write_parameters(path, FEATURES, checksum=False), read_parameters),
    "compressed": (lambda path: write_parameters(path, FEATURES, compressed=True, checksum=False), read_parameters),
    "labels": (lambda path: write_mlf(path, {"*/a.lab": [[Label("北", 0, 10, -1.0)] * 3]}), read_mlf),
    "dictionary": (lambda path: write_dictionary(path, DICTIONARY), read_dictionary),
    "network": (lambda path: write_slf(path, WordNetwork([None, "a"], [Link(0, 1, None, -1)])), read_slf),
    "arrays": (lambda path: write_arrays(path, {"a": FEATURES.frames}), read_arrays),
    "audio": (lambda path: write_wav(path, voice(100, 0.005)), read_audio),
}


@pytest.mark.parametrize("name", FORMATS)
def test_truncated_and_corrupted_files(tmp_path, monkeypatch, name):
    monkeypatch.setenv("PATH", "")  # Without ffmpeg, which would be started for each damaged recording.
    (make, read), path, chance = FORMATS[name], tmp_path / "damaged", random.Random(0)
    make(path)
    whole, messages = path.read_bytes(), []
    for trial in range(400):
        content = bytearray(whole[: chance.randrange(len(whole))] if trial % 4 == 0 else whole)
        for _ in range(trial % 4):
            content[chance.randrange(len(content))] = chance.randrange(256 if trial % 8 < 4 else 128)
        path.write_bytes(content)
        try:
            read(path)
        except SyllakitError as error:
            messages.append(str(error))
    assert len(messages) > 20
    assert all(message.startswith(str(path)) for message in messages)
