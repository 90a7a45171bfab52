import itertools

import numpy as np
import pytest

from syllakit.language.mandarin.language import Mandarin
from syllakit.language.tamil.language import TamilPhonemes
from syllakit.tasks.spotting.advice import advise
from syllakit.tasks.spotting.evidence import Evidence
from syllakit.tasks.spotting.lists import Keyword, pronounce_keywords
from syllakit.tasks.spotting.pairs import SpokenText, clauses_of
from syllakit.tasks.spotting.thresholds import LEAST_THRESHOLD, Record, choose_thresholds
from syllakit.tasks.spotting.verification import Verification, fit_verification

TRUE = Verification(
    syllable_weakest_unit=1.5, syllable_tone=0.7, syllable_offset=2.5, whole_score=0.4, whole_list_size=-1.0
)


def evidence_of(weakest, score):
    return Evidence(np.pad(np.array(weakest, float)[:, None], [(0, 0), (0, 8)]), score, len(weakest), 0.5)


def test_a_worked_example_and_no_good_syllable_pays_for_a_bad_one():
    against = np.exp(-2.5) + np.exp(-1.0) + 20 * np.exp(-4.0)
    assert TRUE.confidence(evidence_of([0, -1], 10), 20) == pytest.approx(1 / (1 + against))
    assert TRUE.confidence(evidence_of([9, 9, 9, 9, 9, 9, -4], 500), 1) < 0.03


def test_the_fit_finds_the_probabilities_that_made_the_answers():
    random = np.random.default_rng(0)
    evidence = [
        Evidence(random.normal(size=(size, 9)), random.normal(15, 6), size, random.random())
        for size in random.integers(2, 7, 4000)
    ]
    chances = {size: np.array([TRUE.confidence(each, size) for each in evidence]) for size in (1, 1000)}
    # Each match is there as right and as wrong, each as often as it would be.
    weights = {size: np.r_[own, 1 - own] for size, own in chances.items()}
    fitted = fit_verification(evidence * 2, np.arange(8000) < 4000, weights)
    for size, own in chances.items():
        confidences = np.array([fitted.confidence(each, size) for each in evidence])
        assert np.abs(confidences - own)[own > 0.2].mean() < 0.01  # The ceiling lowers some of the others.
        scores = np.array([each.score for each in evidence])
        assert scores[confidences >= 0.5].min() >= fitted.least_score(0.5, size)
    assert (scores < fitted.least_score(0.5, 1000)).mean() > 0.4  # The search may pass over these.


def test_a_transcript_holds_sounds_in_their_tones():
    language = Mandarin()
    text = "我想去北京，你好吗"
    transcript = SpokenText(text, clauses_of(language.pronounce(text), language), language, language.dictionary())
    held = {"北京": True, "bei3 jing1": True, "bei jing": True, "背景": False, "wo3": True, "去上海": False}
    keywords = pronounce_keywords(list(map(Keyword, held)), language, quiet=True)
    assert {each.text: transcript.holds(each) for each in keywords} == held


@pytest.mark.parametrize("spoken", [False, True])
def test_tamil_is_verified_by_syllables_even_in_part_of_a_word(spoken):
    language = TamilPhonemes(spoken=spoken)
    tokens = language.pronounce("பாடம் படி")
    whole, part = ([size for _, size in language.syllabify(each)] for each in (tokens, tokens[2:7]))
    assert (whole, part) == ([2, 3, 2, 2], [3, 2])


@pytest.mark.parametrize("seed", range(20))
def test_thresholds_keep_to_the_allowance_and_spend_it(seed):
    random = np.random.default_rng(seed)
    records = [Record(*(random.random(random.integers(6)).tolist() for _ in range(2))) for _ in range(4)]
    found = []
    for allowed in (0, 2, 5, 99):
        pairs = list(zip(records, choose_thresholds(records, 0.5, allowed), strict=True))
        assert sum(record.raised(threshold) for record, threshold in pairs) <= allowed
        assert all(threshold >= (LEAST_THRESHOLD if record.examples else 0.5) for record, threshold in pairs)
        found.append(sum(record.found(threshold) for record, threshold in pairs))
    reachable = itertools.chain.from_iterable(record.examples for record in records)
    assert found == sorted(found)  # A larger allowance never finds less.
    assert found[-1] == sum(confidence >= LEAST_THRESHOLD for confidence in reachable)


def test_an_allowed_alarm_goes_where_it_finds_examples():
    quiet, costly, useful = Record(), Record([0.9]), Record([0.6], [0.55, 0.58])
    thresholds = choose_thresholds([quiet, costly, useful], 0.5, 1)
    assert (thresholds[0], thresholds[1] > 0.9, thresholds[2] <= 0.55) == (0.5, True, True)


def test_advice_names_short_and_alike_keywords():
    language, words = Mandarin(), ["打开空调", "关闭空调", "开灯", "上一首", "下一首", "不要关闭空调"]
    advice = {
        each.text: text for each, text in advise(pronounce_keywords(list(map(Keyword, words)), language), language)
    }
    assert advice.keys() == {"开灯", "下一首", "不要关闭空调"}
    assert ["too short" in advice["开灯"], "'上一首'" in advice["下一首"], "'关闭空调'" in advice["不要关闭空调"]] == [
        True
    ] * 3
