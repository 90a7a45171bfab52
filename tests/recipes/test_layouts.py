import numpy as np
import pytest

from syllakit.base.io.tables import read_table
from syllakit.signal.datadir import SPLITS, read_data_dir, read_skipped
from tests.helpers import cli, contents, results
from tests.layouts import LAYOUTS, QUICK, TO_TRADITIONAL, clips, make_corpus, openslr65

# Each with its language, a figure of results.json, and settings that leave little to tune.
RECIPES = {
    "mandarin_kws": ("mandarin", "keyword_top1", ["tones.iterations=10", "spotting.filler_penalties=-55"]),
    "tamil_phrases": (
        "tamil",
        "phrase_accuracy",
        ["augment.copies=0", "segments.min_dips_db=3", "segments.miscount_penalties=-200"],
    ),
    "tamil_lm": (
        "tamil",
        "word_error_rate",
        [
            "augment.copies=0",
            "recognition.max_active=100",
            "template_set.noise_removal=0",
            "segmentation.max_frames=12",
        ],
    ),
}
CASES = [(recipe, layout) for recipe, (language, _, _) in RECIPES.items() for layout in LAYOUTS[language]]


def letters(text):
    return text.replace(" ", "").translate(TO_TRADITIONAL)


def said_in(utterance, language):
    """The text of the clip that its audio is, or is the end of."""
    samples = utterance.load().samples.astype(np.int16).tobytes()
    (text,) = [clip.text for clip in clips(language) if clip.wav.endswith(samples)]
    return text


@pytest.mark.parametrize(("recipe", "layout"), CASES, ids=lambda each: getattr(each, "__name__", each))
def test_every_layout_works_in_every_recipe_of_its_language(tmp_path, recipe, layout):
    language, key, settings = RECIPES[recipe]
    corpus = make_corpus(tmp_path / "it's 语料", layout, language)
    work = tmp_path / "w"
    before = contents(corpus)
    options = [*QUICK, "--set=verification.copies=0", *(f"--set={each}" for each in settings)]
    assert cli("run", recipe, "--corpus", corpus, "--work", work, *options) == 0
    assert contents(corpus) == before

    train, dev, test = splits = [read_data_dir(work / "data" / split) for split in SPLITS]
    for utterance in train + dev + test:
        assert letters(utterance.text) == letters(said_in(utterance, language))
    speakers = [{each.speaker for each in split} for split in splits]
    assert len(set.union(*speakers)) == sum(map(len, speakers))
    skipped = read_skipped(work / "skipped.tsv")
    assert len(train + dev + test + skipped) == 12
    if layout is openslr65:  # Its speakers read the same sentences, so the splits part those too.
        assert {entry.reason for entry in skipped} == {"its sentence is held out"}
        assert not {each.text for each in dev} & {each.text for each in test}
    else:
        assert list(map(len, speakers)) == [2, 1, 1]
        assert not skipped

    assert key in results(work)
    scored = {row.cells["utterance"] for row in read_table(work / "scores/utterances.tsv", ["utterance"])}
    assert scored == {each.id for each in test}
