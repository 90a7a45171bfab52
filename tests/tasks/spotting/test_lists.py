import re

import numpy as np
import pytest

from syllakit.base.odds import probability
from syllakit.errors import SyllakitError
from syllakit.language.mandarin.language import Mandarin
from syllakit.tasks.spotting.calibration import fit_log_odds, threshold_at
from syllakit.tasks.spotting.lists import Keyword, pronounce_keywords, read_keywords, write_keywords
from tests.helpers import write


def load(tmp_path, text):
    return pronounce_keywords(read_keywords(write(tmp_path / "k", text)), Mandarin())


def test_columns(tmp_path):
    first, second = load(tmp_path, "ID;Keyword;Pinyin;Threshold\n001;B股;bi4 gu3;0,9\n;北京;;\n")
    assert (first.id, first.tokens, first.threshold) == ("001", ("bi4", "gu3"), 0.9)
    assert (second.id, second.tokens, second.threshold) == ("北京", ("bei3", "jing1"), None)


def test_repeats_homophones_and_latin_letters_are_warned_of(tmp_path, caplog):
    assert [keyword.text for keyword in load(tmp_path, "公式\n公式\n攻势\nB股\n")] == ["公式", "攻势", "B股"]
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
        ("北京\n上海,sh\n", "k:2: has columns but no header"),
        ("7,北京\n", "k:1: has columns but no header"),
        ("北京 #3\n", "k:1: the threshold cannot be '3'"),
        pytest.param("北京\n" + "书" * 60_000, "k:2: a keyword has 60,000 characters, and the limit is 200", id="book"),
        pytest.param("keyword\n" + "书" * 201, "k:2: a keyword has 201 characters", id="cell"),
        pytest.param(("书" * 200 + "\n") * 2501, "k: the list has 500,200 characters", id="list"),
    ],
)
def test_bad_lists(tmp_path, text, message):
    with pytest.raises(SyllakitError, match=message):
        load(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "threshold"),
    [
        ("北京 30", None),
        ("北京\t1.5", None),
        ("北京:2.0", None),
        ("北京,0.4,,", 0.4),
        ("北京;0,4", 0.4),
        ('"北京","4e-1"', 0.4),
        ("北京，０．４", 0.4),
        ("北京,40%", 0.4),
        ("北 京 :1.5 #0.4 @北京", 0.4),
        ("b ěi j īng #0.4 :1.5 @北京", 0.4),
        ("北京,bei3 jing1,0.4", 0.4),
        ("名单\n關鍵詞;權重;閾值\n北京;20;４０％", 0.4),
        ("热词\n北京", None),
    ],
)
def test_what_follows_a_keyword_is_never_pronounced(tmp_path, text, threshold):
    (keyword,) = load(tmp_path, text)
    assert (keyword.text, keyword.tokens, keyword.threshold) == ("北京", ("bei3", "jing1"), threshold)


def test_a_weight_is_warned_of_and_other_numbers_stay(tmp_path, caplog):
    lines = [
        '"波音 747"',
        "波音737",
        "下午2:30",
        "1,000",
        "价格2,500",
        "138 1234 5678",
        "增长 5%",
        "你好,小问",
        "关键词",
    ]
    assert [each.text for each in load(tmp_path, "\n".join([*lines, "空客 320"]))] == [
        *(line.strip('"') for line in lines),
        "空客",
    ]
    assert "k:10: the 320 after '空客' is taken for a weight" in caplog.text


@pytest.mark.parametrize(
    ("text", "kept", "warnings"),
    [
        ("客服热词表,\n甲,20\n乙,30\n丙,10\n合计,60", "甲 乙 丙", ["k:1: .* title and left", "k:5: .* total and left"]),
        ("Keyword list (2024)\n,\n甲\n乙\n,\nTotal:,2", "甲 乙", ["k:1: .* title and left", "k:6: .* total and left"]),
        ("甲\n乙\n共2个", "甲 乙", ["k:3: .* total and left"]),
        ("甲,0.1\n乙,0.2\n總計,0.3", "甲 乙", ["k:3: .* total and left"]),
        ("关键词,次数\n甲,7\n乙,5\n合计,12", "甲 乙", ["k:4: .* total and left"]),
        ("打开热词表\n甲\n合计", "打开热词表 甲 合计", ["k:1: .* title, but is kept", "k:3: .* total, but is kept"]),
        ("词语,权重\n甲,2\n乙,3\n丙,1", "词语,权重 甲 乙 丙", ["k:1: .* title, but is kept"]),
        ("甲 2\n乙 2\n合计 2", "甲 乙 合计", ["k:3: .* total, but is kept"]),
        ("播放列表\n\n合计\n热词表\n总计划", "播放列表 合计 热词表 总计划", []),
        ("甲\n乙 2\n丙 2\n丁 4\n戊", "甲 乙 丙 丁 戊", []),
        ("id,keyword\n1,甲\n2,乙\n3,合计", "甲 乙 合计", []),
        ("合计", "合计", []),
    ],
)
def test_a_title_or_total_is_left_out_only_on_good_evidence_and_with_a_warning(tmp_path, caplog, text, kept, warnings):
    assert [each.text for each in read_keywords(write(tmp_path / "k", text))] == kept.split()
    for message, warning in zip([each for each in caplog.messages if "a weight" not in each], warnings, strict=True):
        assert re.search(warning, message)


def test_a_stored_list_keeps_every_reading(tmp_path):
    (listed,) = load(tmp_path, "120")
    write_keywords(tmp_path / "stored", [listed])
    (stored,) = pronounce_keywords(read_keywords(tmp_path / "stored"), Mandarin())
    assert stored.tokens == ("yi4", "bai3", "er4", "shi2")
    assert stored.other_tokens == listed.other_tokens == (("yao1", "er4", "ling2"), ("yi1", "er4", "ling2"))


def test_a_keyword_of_a_program_has_the_same_limit():
    with pytest.raises(SyllakitError, match="the limit is 200"):
        pronounce_keywords([Keyword("书" * 201)], Mandarin())


def test_calibration_recovers_known_odds():
    random = np.random.default_rng(0)
    features = random.normal([100, 3], [40, 1], (20000, 2))
    right = random.random(20000) < probability(features @ [0.05, -1] - 2)
    np.testing.assert_allclose(fit_log_odds(features, right), [0.05, -1, -2], rtol=0.1)
    confidences = random.random(200)
    assert (confidences >= threshold_at(confidences, 0.05)).sum() == 10
