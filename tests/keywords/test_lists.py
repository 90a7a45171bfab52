import numpy as np
import pytest

from syllakit.errors import SyllakitError
from syllakit.keywords.calibration import fit_log_odds, probability, threshold_at
from syllakit.keywords.lists import pronounce_keywords, read_keywords
from syllakit.lang.mandarin.language import Mandarin
from tests.helpers import write


def load(tmp_path, text):
    return pronounce_keywords(read_keywords(write(tmp_path / "k", text)), Mandarin())


def test_columns(tmp_path):
    first, second = load(tmp_path, "ID;Keyword;Pinyin;Threshold\n001;B股;bi4 gu3;0,9\n;北京;;\n")
    assert (first.id, first.tokens, first.threshold) == ("001", ("bi4", "gu3"), 0.9)
    assert (second.id, second.tokens, second.threshold) == ("北京", ("bei3", "jing1"), None)


def test_repeats_homophones_and_latin_letters_are_warned_of(tmp_path, caplog):
    assert [keyword.text for keyword in load(tmp_path, "公式\n公式\n攻势\nB股\n")] == ["公式", "攻势"]
    for warning in ["k:2: '公式' is listed twice", "k:3: '攻势' sounds like '公式'", "k:4: cannot", "B股,bi4 gu3"]:
        assert warning in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n \n", "no keywords"),
        ("keyword\n", "no keywords"),
        ("keyword,treshold\n北京,0.5\n", "did you mean 'threshold'"),
        ("keyword,threshold\n北京,high\n", "k:2: the threshold"),
        ("北京\tbj\n", "k:1: has columns but no header"),
    ],
)
def test_bad_lists(tmp_path, text, message):
    with pytest.raises(SyllakitError, match=message):
        load(tmp_path, text)


def test_calibration_recovers_known_odds():
    random = np.random.default_rng(0)
    features = random.normal([100, 3], [40, 1], (20000, 2))
    right = random.random(20000) < probability(features @ [0.05, -1] - 2)
    np.testing.assert_allclose(fit_log_odds(features, right), [0.05, -1, -2], rtol=0.1)
    confidences = random.random(200)
    assert (confidences >= threshold_at(confidences, 0.05)).sum() == 10
