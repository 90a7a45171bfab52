"""LPCC mends answers on a case built for it: two vowels that differ only in detail that high mel filters blur."""

import numpy as np
import pytest
from scipy.signal import lfilter

from syllakit.acoustics.hmm.edit import flat_start
from syllakit.acoustics.model.folder import ModelFolder, write_settings
from syllakit.base.htk.mmf_writer import write_hmms
from syllakit.language.tamil.language import TamilSyllables
from syllakit.signal.audio.samples import Audio
from syllakit.signal.features.frontend import compute_features
from syllakit.signal.features.options import read_feature_options
from syllakit.steps.compose_hmms import compose_hmms
from syllakit.steps.prepare_lang import prepare_lang
from syllakit.tasks.phrase_recognition.lists import make_phrase
from syllakit.tasks.phrase_recognition.recogniser import DECODERS, PhraseRecogniser
from tests.helpers import ROOT, write

RATE = 11025
GAPS = {"a": 0, "i": 400}  # In Hz, between two resonances near 4.5 kHz.
LETTERS = {"a": "ஆ", "i": "ஈ"}
# The frames of a take that each state is fitted to.
SILENCE_STATES = [slice(0, 13)] * 3
VOWEL_STATES = [slice(13, 20), slice(20, 39), slice(39, 46)]


def take(vowel, random):
    """The two resonances wander together from take to take, in place and in level."""

    def resonance(frequency, radius):
        poles = [1, -2 * radius * np.cos(2 * np.pi * frequency / RATE), radius**2]
        sound = lfilter([1], poles, random.normal(size=3300))
        return sound / sound.std()

    centre = random.normal(4500, 40)
    high = resonance(centre - GAPS[vowel] / 2, 0.995) + resonance(centre + GAPS[vowel] / 2, 0.995)
    sound = 3000 * resonance(700, 0.95) + random.uniform(200, 600) * high
    return Audio((np.pad(sound, 2200) + random.normal(0, 30, 7700)).astype(np.float32), RATE)


def fit_parts(folder, features, takes, order):
    """Every state of a vowel, or of silence, is the Gaussian of its frames. `order` numbers the states."""
    language = TamilSyllables(inventory=list(GAPS))
    options = read_feature_options(write(folder / "features.cfg", (ROOT / f"conf/tamil_{features}.cfg").read_text()))
    frames = {vowel: np.array([compute_features(each, options).frames for each in own]) for vowel, own in takes.items()}
    examples = {language.inventory[vowel].parts[-1]: (own, VOWEL_STATES) for vowel, own in frames.items()}
    examples["sil"] = np.concatenate(list(frames.values())), SILENCE_STATES
    size = frames["a"].shape[2]
    units = dict.fromkeys(order(language.units()), 3)
    hmms = flat_start(options.targetkind, units, np.full(size, 1e3), np.ones(size), 0.01)
    for unit, (own, spans) in examples.items():
        for state, span in zip(hmms.hmms[unit].states, spans, strict=True):
            hmms.means[state] = own[:, span].mean(axis=(0, 1))
            hmms.variances[state] = own[:, span].var(axis=(0, 1))
    write_hmms(hmms, folder / "hmmdefs", folder / "hmmlist")
    prepare_lang(language, folder)
    write_settings(folder, {})
    return folder


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lpcc")
    random = np.random.default_rng(0)
    takes = {vowel: [take(vowel, random) for _ in range(30)] for vowel in GAPS}
    mfcc = fit_parts(folder / "mfcc", "mfcc", takes, list)
    lpcc = fit_parts(folder / "lpcc", "lpcc", takes, reversed)  # So the two sets' states must be matched by name.
    compose_hmms(write(folder / "words", "").parent, mfcc, folder / "classes", second=lpcc)
    return ModelFolder([folder / "classes"])


@pytest.mark.parametrize("decoder", DECODERS)
def test_adding_lpcc_mends_what_mfcc_mishears(model, decoder):
    random = np.random.default_rng(1)
    said = [(letter, take(vowel, random)) for vowel, letter in LETTERS.items() for _ in range(30)]
    phrases = [make_phrase(letter, model.language) for letter in LETTERS.values()]

    def errors(**settings):
        recogniser = PhraseRecogniser(model, phrases, decoder=decoder, **settings)
        return sum(recogniser.recognise(audio, 1)[0].text != letter for letter, audio in said)

    without = errors(second_weight=0.0)
    assert without >= 5
    assert errors() <= without / 3
