import pytest

from syllakit.signal.datadir import SPLITS, read_data_dir, read_skipped
from tests.helpers import cli, contents, results
from tests.layouts import LAYOUTS, QUICK, make_corpus

RECIPES = {
    "mandarin_kws": ("mandarin", "keyword_top1", ["tones.iterations=10", "spotting.filler_penalties=-55"]),
    "tamil_phrases": ("tamil", "phrase_accuracy", ["augment.copies=0"]),
    "tamil_lm": ("tamil", "word_error_rate", ["augment.copies=0", "recognition.max_active=100"]),
}
CASES = [(recipe, layout) for recipe, (language, _, _) in RECIPES.items() for layout in LAYOUTS[language]]


@pytest.mark.parametrize(("recipe", "layout"), CASES, ids=lambda each: getattr(each, "__name__", each))
def test_every_layout_works_in_every_recipe_of_its_language(tmp_path, recipe, layout):
    language, key, settings = RECIPES[recipe]
    corpus, work = make_corpus(tmp_path / "it's 语料", layout, language), tmp_path / "w"
    before = contents(corpus)
    assert cli("run", recipe, "--corpus", corpus, "--work", work, *QUICK, *(f"--set={each}" for each in settings)) == 0
    assert isinstance(results(work)[key], float)
    assert contents(corpus) == before

    splits = [read_data_dir(work / "data" / split) for split in SPLITS]
    held_out = [entry for entry in read_skipped(work / "data/skipped.tsv") if "held out" in entry.reason]
    assert sum(map(len, splits)) + len(held_out) == 12
    assert [len({each.speaker for each in split}) for split in splits] == [2, 1, 1] or held_out
    assert read_skipped(work / "skipped.tsv") == held_out
