import numpy as np
import pytest

from syllakit.base.htk.mmf_reader import read_hmms
from syllakit.base.htk.mmf_writer import write_hmms
from syllakit.errors import SyllakitError
from tests.helpers import random_hmms, write


def assert_same(one, other):
    assert (one.kind, one.borrowed, sorted(one.hmms)) == (other.kind, other.borrowed, sorted(other.hmms))
    assert sorted(one.macros.values()) == sorted(other.macros.values())
    assert (one.state_count, len(one.transitions)) == (other.state_count, len(other.transitions))
    for name, hmm in one.hmms.items():
        twin = other.hmms[name]
        np.testing.assert_array_equal(one.transitions[hmm.transitions], other.transitions[twin.transitions])
        for state, its in zip(hmm.states, twin.states, strict=True):
            for part in ["weights", "means", "variances"]:
                mine, theirs = getattr(one, part)[one.owners == state], getattr(other, part)[other.owners == its]
                np.testing.assert_array_equal(mine, theirs)


@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize("name", ["train/in.mmf", "train/split/in.mmf", "train/tied/tied.mmf"])
def test_htk_models_survive_rewriting(reference, tmp_path, name, binary):
    original = read_hmms(reference / name)
    write_hmms(original, tmp_path / "m", binary=binary)
    assert_same(original, read_hmms(tmp_path / "m"))


def test_tied_parts_are_shared(reference):
    hmms = read_hmms(reference / "train/tied/tied.mmf")
    one, other = hmms.hmms["b_a-a"], hmms.hmms["m_a-a"]
    assert one.transitions == other.transitions
    assert [mine == theirs for mine, theirs in zip(one.states, other.states, strict=True)] == [0, 0, 1, 0, 0]
    assert hmms.hmms["sp"].states[0] == hmms.hmms["sil"].states[1]
    assert list(hmms.macros.values()).count("a_var") == 2


@pytest.mark.parametrize("seed", range(8))
def test_round_trip_with_logical_names(tmp_path, seed):
    hmms = random_hmms(seed, {"北": 2, "'a b": 3})
    hmms.borrowed["த"] = "北"
    write_hmms(hmms, tmp_path / "m", tmp_path / "list", binary=seed % 2 == 1)
    assert_same(hmms, read_hmms(tmp_path / "m", tmp_path / "list"))


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("<DIAGC>", "<FULLC>", "FULLC"),
        ("<NULLD>", "<GAMMAD>", "GAMMAD"),
        ("<STREAMINFO> 1 3", "<STREAMINFO> 2 2 1", "STREAMINFO"),
        ("<MIXTURE> 1", "<TMIX> 1", "TMIX"),
        ("<VARIANCE>", "<INVCOVAR>", "INVCOVAR"),
        ('~h "a"', '~w "a"', "~w"),
    ],
)
def test_what_the_engine_lacks_is_refused_by_name(tmp_path, old, new, named):
    write_hmms(random_hmms(0), tmp_path / "m")
    with pytest.raises(SyllakitError, match=rf"m:\d+: .*{named}.* not supported"):
        read_hmms(write(tmp_path / "m", (tmp_path / "m").read_text().replace(old, new)))
