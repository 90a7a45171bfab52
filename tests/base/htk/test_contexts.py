"""The expected names are those that HVite 3.4.1 chooses."""

import pytest

from syllakit.base.htk.config import read_config
from syllakit.base.htk.contexts import crosses_words, expand_contexts
from syllakit.base.htk.dictionary import read_dictionary
from syllakit.errors import SyllakitError
from tests.helpers import write

EVERY = "b i t b+i i+t b-i i-t b-i+t"


@pytest.fixture
def spell(tmp_path):
    def run(models, entries, config=""):
        dictionary = read_dictionary(write(tmp_path / "d", f"W {entries}\n"))
        spelt = expand_contexts(dictionary, [*models.split(), "sp"], read_config(write(tmp_path / "c", config)), {"W"})
        return " ".join(spelt["W"][0].units)

    return run


@pytest.mark.parametrize(
    ("models", "entries", "config", "names"),
    [
        ("b+i b-i+t i-t", "b i t sp", "", "b+i b-i+t i-t sp"),
        ("b+i i i-t t-i+b", "b i t", "", "b+i i i-t"),
        ("b+i i i-t t-i+b", "b i t", "FORCECXTEXP = T", "b+i i i-t"),
        (EVERY, "b i t", "", "b i t"),
        (EVERY, "b i t\nOTHER z", "", "b+i b-i+t i-t"),
        (EVERY, "b i t\nOTHER z", "ALLOWCXTEXP = F", "b i t"),
        (EVERY, "b i t", "HNET: FORCECXTEXP = T\nFORCECXTEXP = F", "b+i b-i+t i-t"),
        (EVERY, "b i t", "HREC: FORCECXTEXP = T", "b i t"),
        (EVERY, "b i t", "FORCELEFTBI = T", "b b-i i-t"),
        (EVERY, "b i t", "FORCERIGHTBI = T", "b+i i+t t"),
        (EVERY, "b i sp t", "FORCECXTEXP = T", "b+i b-i sp t"),
        (EVERY, "b i sp t", "FORCECXTEXP = T\nCFWORDBOUNDARY = F", "b+i b-i+t sp i-t"),
    ],
)
def test_phones_become_word_internal_contexts(spell, models, entries, config, names):
    assert spell(models, entries, config) == names


def test_what_cannot_be_spelt_is_named(spell):
    with pytest.raises(SyllakitError, match=r"'W' needs the model 'b-i\+t'"):
        spell("b+i i-t t-i+t i+b", "b i t")


@pytest.mark.parametrize(
    ("models", "config", "crosses"),
    [
        (EVERY, "FORCECXTEXP = T", False),
        (EVERY, "ALLOWXWRDEXP = T", False),
        (EVERY, "ALLOWXWRDEXP = T\nFORCECXTEXP = T", True),
        ("b+i b-i+t i-t", "ALLOWXWRDEXP = T", False),
        ("t-b+i b-i+t i-t+b", "ALLOWXWRDEXP = T", True),
    ],
)
def test_contexts_cross_words_if_forced_or_needed(tmp_path, models, config, crosses):
    dictionary = read_dictionary(write(tmp_path / "d", "W b i t\n"))
    assert crosses_words(dictionary, models.split(), read_config(write(tmp_path / "c", config))) == crosses
