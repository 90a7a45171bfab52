"""Whatever is done to a file, reading it gives a result or an error that names it."""

import random

import numpy as np
import pytest

from syllakit.base.htk.config import write_config
from syllakit.base.htk.dictionary import read_dictionary, write_dictionary
from syllakit.base.htk.kinds import Kind
from syllakit.base.htk.labels import Label, read_mlf, write_mlf
from syllakit.base.htk.lattice import Link, WordNetwork, read_slf, write_slf
from syllakit.base.htk.mmf_reader import read_hmms
from syllakit.base.htk.mmf_writer import write_hmms
from syllakit.base.htk.model_list import read_model_list, write_model_list
from syllakit.base.htk.parameters import Parameters, read_parameters, write_parameters
from syllakit.base.htk.scripts import read_script, write_script
from syllakit.base.io.arrays import read_arrays, write_arrays
from syllakit.base.io.settings import read_yaml, write_yaml
from syllakit.base.io.tables import read_table, write_table
from syllakit.errors import SyllakitError
from syllakit.language.ngrams.arpa import read_arpa, write_arpa
from syllakit.language.ngrams.estimate import estimate
from syllakit.language.ngrams.ngram import NGram
from syllakit.language.ngrams.stream import Spelt, Text, spell_text
from syllakit.signal.audio.read import read_audio
from syllakit.signal.features.options import read_feature_options
from tests.helpers import DICTIONARY, random_hmms, voice, write_wav

FEATURES = Parameters(np.arange(24, dtype=np.float32).reshape(6, 4), 100000, Kind("MFCC"))
N_GRAM = estimate(spell_text(Text.of([["a", "b"], ["b"]]), lambda word: Spelt([word])), 3)
FORMATS = {
    "text model": (lambda path: write_hmms(random_hmms(0), path), read_hmms),
    "binary model": (lambda path: write_hmms(random_hmms(0), path, binary=True), read_hmms),
    "features": (lambda path: write_parameters(path, FEATURES, checksum=False), read_parameters),
    "compressed": (lambda path: write_parameters(path, FEATURES, compressed=True, checksum=False), read_parameters),
    "labels": (lambda path: write_mlf(path, {"*/a.lab": [[Label("北", 0, 10, -1.0)] * 3]}), read_mlf),
    "dictionary": (lambda path: write_dictionary(path, DICTIONARY), read_dictionary),
    "network": (lambda path: write_slf(path, WordNetwork([None, "a"], [Link(0, 1, None, -1)])), read_slf),
    "arrays": (lambda path: write_arrays(path, {"a": FEATURES.frames}), read_arrays),
    "ARPA": (lambda path: write_arpa(path, N_GRAM), read_arpa),
    "n-gram": (N_GRAM.save, NGram.load),
    "config": (lambda path: write_config(path, {"TARGETKIND": "MFCC_E", "NUMCHANS": "24"}), read_feature_options),
    "model list": (lambda path: write_model_list(path, {"a": "a", "北": "a", "c": "a"}), read_model_list),
    "script": (lambda path: write_script(path, [["a b", "c"]] * 3), lambda path: read_script(path, 2)),
    "table": (lambda path: write_table(path, ["a", "b"], [["北", '"']] * 3), lambda path: read_table(path, ["a"])),
    "YAML": (lambda path: write_yaml(path, {"a": {"b": [1, 2.5]}, "c": "北"}), read_yaml),
    "audio": (lambda path: write_wav(path, voice(100, 0.005)), read_audio),
}


def damage(name, path, trials):
    """Write the file again and again, cut short or with a few bytes changed."""
    FORMATS[name][0](path)
    whole, chance = path.read_bytes(), random.Random(0)
    for trial in range(trials):
        content = bytearray(whole[: chance.randrange(len(whole))] if trial % 4 == 0 else whole)
        for _ in range(trial % 4):
            content[chance.randrange(len(content))] = chance.randrange(256 if trial % 8 < 4 else 128)
        path.write_bytes(content)
        yield path


@pytest.mark.parametrize("name", FORMATS)
def test_truncated_and_corrupted_files(tmp_path, monkeypatch, name):
    monkeypatch.setenv("PATH", "")  # Without ffmpeg, which would be started for each damaged recording.
    messages = []
    for path in damage(name, tmp_path / "damaged", 400):
        try:
            FORMATS[name][1](path)
        except SyllakitError as error:
            messages.append(str(error))
    assert len(messages) > 20
    assert all(message.startswith(str(path)) for message in messages)
