"""A sentence whose last consonant sounds more like ள் than ன், so that only its subject can tell them apart."""

from types import SimpleNamespace

import numpy as np
import pytest

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.language.tamil.phonemes import phonemes
from syllakit.language.tamil.phonotactics import PHONEMES
from syllakit.search.lattice import LatticeSize
from syllakit.steps.train_language_models import train_language_models
from syllakit.tasks.sentence_recognition.correction import CorrectionPhase
from syllakit.tasks.sentence_recognition.files import TEMPLATES
from syllakit.tasks.sentence_recognition.hypothesis import PAUSE, Hypothesis
from syllakit.tasks.sentence_recognition.segment_search import RecognitionPhase, SyllablePhase
from syllakit.tasks.sentence_recognition.templates import CATEGORIES, Templates, TemplateSet
from tests.helpers import write

VERBS = ["வந்த", "நடந்த", "இருந்த", "படித்த", "பார்த்த", "கொடுத்த"]
TEXT = [f"அவ{person} {verb}ா{person}" for verb in VERBS for person in ("ன்", "ள்")]
LABELS = PAUSE + 1
FRAMES = 6  # Of each segment.


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    """A frame has a value for each label, and a label's template is a frame with that value alone."""
    folder = tmp_path_factory.mktemp("correction")
    write(folder / "train.txt", "\n".join(TEXT * 10))
    write(folder / "test.txt", TEXT[0])
    train_language_models(folder, folder / "model", phoneme_order=3)
    middle_third = np.eye(3 * LABELS + 1, LABELS, -LABELS)
    of_phonemes = TemplateSet(8 * middle_third, 8 * np.eye(LABELS), np.arange(LABELS))
    unused = of_phonemes._replace(starts=np.arange(len(CATEGORIES) + 1))
    Templates(of_phonemes, unused, 0.5).save(folder / "model" / TEMPLATES)
    return ModelFolder([folder / "model"])


def say(sentence):
    """The evidence, and the segments with their nearest templates."""
    labels = [PAUSE]
    for word in sentence.split():
        labels += [*map(PHONEMES.index, phonemes(word)), PAUSE]
    segments = np.eye(LABELS)[labels]
    segments[-2] = 0
    segments[-2, [PHONEMES.index(phonemes(letter)[0]) for letter in ("ன்", "ள்")]] = 0.48, 0.52
    nearest = Hypothesis.of_segments(FRAMES * np.arange(len(labels) + 1), segments.argmax(axis=1))
    return SimpleNamespace(standardised=segments.repeat(FRAMES, axis=0)), nearest


def text_of(hypothesis):
    return " ".join(word.text for word in hypothesis.words)


@pytest.mark.parametrize("said", ["அவன் வந்தான்", "அவள் வந்தாள்"])
def test_correction_makes_a_verb_agree_with_its_subject(model, said):
    evidence, nearest = say(said)
    before = RecognitionPhase(model).run(evidence, nearest, RecognitionPhase.Settings())
    assert text_of(before) == f"{said.split()[0]} வந்தாள்"
    assert text_of(CorrectionPhase(model).run(evidence, before, CorrectionPhase.Settings())) == said


@pytest.mark.parametrize("kind", [RecognitionPhase, SyllablePhase, CorrectionPhase])
def test_a_phase_s_lattice_starts_from_its_answer_and_holds_the_other_ending(model, kind):
    evidence, nearest = say("அவன் வந்தான்")
    phase = kind(model)
    answer = phase.run(evidence, nearest, kind.Settings())
    best = phase.lattice(evidence, nearest, kind.Settings(), LatticeSize(sentences=2)).best(2)
    assert [word[:3] for word in best[0].words] == [(word.text, word.start, word.end) for word in answer.words]
    assert {each.text for each in best} == {"அவன் வந்தான்", "அவன் வந்தாள்"}
