"""Against what HTK 3.4.1 wrote for inputs that are made here. These need neither HTK nor the reference data."""

import numpy as np
import pytest

from syllakit.acoustics.hmm.acoustic import AcousticModel
from syllakit.acoustics.hmm.reestimate import reestimate
from syllakit.acoustics.hmm.statistics import Statistics
from syllakit.base.htk.dictionary import read_dictionary
from syllakit.base.htk.labels import read_mlf
from syllakit.base.htk.mmf_reader import read_hmms
from syllakit.base.htk.parameters import read_parameters
from syllakit.search.grammars import sentence
from syllakit.search.network import Network
from tests.base.htk.recorded.inputs import CONFIGS, PENALTY, SENTENCES, write_inputs
from tests.base.htk.recorded.record import OUTPUTS
from tests.helpers import cli, write


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    return write_inputs(tmp_path_factory.mktemp("htk_inputs"))


@pytest.fixture
def model(inputs):
    return AcousticModel(read_hmms(inputs / "hmmdefs"))


def frames_of(inputs, name):
    return read_parameters(inputs / f"{name}.usr").frames


def timed(labels):
    """In frames, without the pauses that take no time."""
    return [(each.name, round(each.start / 1e5), round(each.end / 1e5)) for each in labels if each.end > each.start]


@pytest.mark.parametrize("name", CONFIGS)
def test_features_equal_hcopy(inputs, tmp_path, name):
    ours = tmp_path / "ours.htk"
    theirs = OUTPUTS / f"{name}.htk"
    assert cli("features", "-C", inputs / f"{name}.cfg", inputs / "a.wav", ours) == 0
    assert ours.read_bytes()[:12] == theirs.read_bytes()[:12]
    np.testing.assert_allclose(read_parameters(ours).frames, read_parameters(theirs).frames, atol=1e-3)


def test_one_pass_equals_herest(inputs, model):
    statistics = Statistics.empty(model.hmms)
    for name, (labels,) in zip(SENTENCES, read_mlf(inputs / "units.mlf").values(), strict=True):
        network = Network()
        network.finals.append(network.chain(0, network.junction(), [each.name for each in labels]))
        assert statistics.accumulate(model.compiler.compile(network), model.mixtures, frames_of(inputs, name), [np.inf])
    likelihood = float((OUTPUTS / "herest.txt").read_text().split()[-1])
    assert statistics.log_likelihood / statistics.frames == pytest.approx(likelihood, abs=1e-5)

    ours = reestimate(model.hmms, statistics)
    theirs = read_hmms(OUTPUTS / "hmmdefs")
    assert ours.hmms.keys() == theirs.hmms.keys()
    for name, hmm in ours.hmms.items():
        twin = theirs.hmms[name]
        np.testing.assert_allclose(ours.transitions[hmm.transitions], theirs.transitions[twin.transitions], atol=1e-4)
        for state, its in zip(hmm.states, twin.states, strict=True):
            for part in ("weights", "means", "variances"):
                expected = getattr(theirs, part)[theirs.owners == its]
                np.testing.assert_allclose(getattr(ours, part)[ours.owners == state], expected, atol=1e-3)


@pytest.mark.parametrize("name", SENTENCES)
def test_alignment_equals_hvite(inputs, model, name):
    dictionary = read_dictionary(inputs / "dict")
    network = sentence(dictionary, SENTENCES[name].split(), edge_skip=None)
    units = model.align(network, frames_of(inputs, name)).units
    assert [unit[:3] for unit in units] == timed(read_mlf(OUTPUTS / "aligned.mlf")[f"*/{name}.rec"][0])


def test_recognition_equals_hvite(inputs, tmp_path, capsys):
    files = [inputs / f"{name}.usr" for name in SENTENCES]
    assert cli("recognize", inputs, *files, "-w", inputs / "loop", "-p", PENALTY, "--format=mlf") == 0
    ours = read_mlf(write(tmp_path / "ours.mlf", capsys.readouterr().out))
    theirs = read_mlf(OUTPUTS / "recognised.mlf")
    assert {key: timed(own[0]) for key, own in ours.items()} == {key: timed(own[0]) for key, own in theirs.items()}


def test_counts_equal_hresults(inputs, capsys):
    assert cli("score", inputs / "said.mlf", inputs / "heard.mlf") == 0
    assert capsys.readouterr().out == (OUTPUTS / "hresults.txt").read_text()
