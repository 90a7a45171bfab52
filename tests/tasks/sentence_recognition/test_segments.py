import numpy as np
import pytest
import scipy.signal

from syllakit.language.ngrams.ngram import END_ID
from syllakit.language.ngrams.stem_ending import StemEndingModel, Weights, word_columns
from syllakit.language.ngrams.stream import Text, spell_text
from syllakit.language.tamil.morphology import Morphology, paradigm
from syllakit.language.tamil.units import morpheme_speller
from syllakit.local._tamil_demo_text import demo_sentences
from syllakit.signal.audio.denoise import remove_noise
from syllakit.signal.audio.samples import Audio
from syllakit.tasks.sentence_recognition import articulation, boundaries
from syllakit.tasks.sentence_recognition.templates import TemplateSet
from tests.helpers import voice


def test_boundaries_lie_at_the_jumps_of_the_spectrum():
    random = np.random.default_rng(0)
    bands = random.uniform(5, 8, (4, 12)).repeat([10, 6, 20, 9], axis=0) + random.normal(0, 0.03, (45, 12))
    bands[26:36] += 0.25
    strengths, spoken = boundaries.boundary_strengths(bands), np.ones(45, bool)
    edges = boundaries.first_edges(strengths, spoken, 0.4)
    assert edges.tolist() == [0, 10, 16, 36, 45]
    split = boundaries.split_long(edges, strengths, spoken, 12)
    assert split.tolist() == [0, 10, 16, 26, 36, 45]
    assert boundaries.merge_similar(split, bands, spoken, 0.4).tolist() == edges.tolist()


def test_table_1_finds_formants_and_voicing():
    vowel = (np.arange(3200) % 133 == 0) * 1000.0
    for formant in (700, 1200, 2600):
        vowel = scipy.signal.lfilter([1], [1, -2 * 0.98 * np.cos(2 * np.pi * formant / 16000), 0.98**2], vowel)
    hiss = np.diff(np.random.default_rng(0).normal(0, 500, 3201))
    voiced, unvoiced = (articulation.measure_frames(each.reshape(-1, 400).astype("f"), 16000) for each in (vowel, hiss))
    assert 700 * np.expm1(np.median(voiced[:, :3], axis=0)) == pytest.approx([700, 1200, 2600], rel=0.08)
    assert (voiced[:, articulation.UNVOICED].max(), unvoiced[:, articulation.UNVOICED].min()) == (0, 1)
    assert unvoiced[:, articulation.CENTRE].min() > voiced[:, articulation.CENTRE].max()


def test_templates_ignore_a_direction_in_which_every_class_varies():
    random = np.random.default_rng(0)
    classes = random.integers(0, 2, 400)
    vectors = np.column_stack([classes + random.normal(0, 0.1, 400), random.normal(0, 50, 400)])
    templates = TemplateSet.train(vectors[:200], classes[:200], 3, 1)
    assert templates.scores(vectors[200:]).argmax(axis=1).tolist() == classes[200:].tolist()


def test_a_geminate_is_cut_between_its_peaks_of_amplitude():
    levels = np.array([0, 0, 1, 5, 4, 3, 3, 2, 1, 4, 2, 1, 0.0])
    assert boundaries.geminate_cut(levels, 2, 12) == 8
    assert boundaries.geminate_cut(np.arange(20.0), 4, 14) == 9


def test_noise_is_removed_and_the_voice_stays():
    clean = np.pad(voice([100, 160], 1), 8000)
    noisy = (clean + np.random.default_rng(0).normal(0, 800, len(clean))).astype(np.float32)
    left = remove_noise(Audio(noisy, 16000), 2.0).samples - clean
    assert left.std() < 0.6 * 800
    assert not remove_noise(Audio(np.zeros(4000, np.float32), 16000), 2.0).samples.any()


def test_the_trigram_of_stems_and_endings_holds_the_bigram():
    text = Text.of([each.split() for each in demo_sentences(300)])
    stream = spell_text(text, morpheme_speller(Morphology.learn(text.counts())))
    bigram, trigram = (StemEndingModel.train(stream, order, paradigm) for order in (2, 3))
    stems, endings = word_columns(stream)
    places = np.flatnonzero((stems[:-1] > END_ID) & (stems[1:] > END_ID))
    states = trigram.as_bigram(stems[places], endings[places])
    emulated = trigram.predict(states, stems[places + 1], endings[places + 1], Weights()).product
    np.testing.assert_allclose(emulated, bigram.score_words(stream, Weights()).log_probability[places + 1], atol=1e-5)
