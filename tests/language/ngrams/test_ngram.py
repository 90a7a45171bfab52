import itertools
import random

import numpy as np
import pytest

from syllakit.errors import SyllakitError
from syllakit.language.ngrams.arpa import read_arpa, write_arpa
from syllakit.language.ngrams.estimate import SMOOTHINGS, estimate
from syllakit.language.ngrams.ngram import NGram, state_of
from syllakit.language.ngrams.perplexity import score_words
from syllakit.language.ngrams.stem_ending import States, StemEndingModel, Weights
from syllakit.language.ngrams.stream import Spelt, Text, spell_text
from tests.helpers import write

ARPA = """\\data\\
ngram 1=4
ngram 2=2

\\1-grams:
-99 <s> -0.5
-0.6 </s>
-0.4 a -0.25
-0.5 b

\\2-grams:
-0.1 <s> a
-0.2 a b

\\end\\
"""


def whole(word):
    return Spelt([word])


def sentences(seed, count=150, letters="abcdefghijklmnop"):
    chance, weights = random.Random(seed), [1 / rank for rank in range(1, len(letters) + 1)]
    return [chance.choices(letters, weights, k=chance.randint(1, 7)) for _ in range(count)]


def probability(model, *tokens):
    return np.exp(model.score(model.encode(tokens))[-1])


def by_the_book(path, words):
    """ARPA's definition, on the file's own lines."""
    rows = [line.split("\t") for line in path.read_text(encoding="utf-8").splitlines() if "\t" in line]
    logs, weights = {row[1]: float(row[0]) for row in rows}, {row[1]: float(row[2]) for row in rows if row[2:]}

    def log(gram):
        text = " ".join(gram)
        return logs[text] if text in logs else weights.get(" ".join(gram[:-1]), 0) + log(gram[1:])

    return sum(log(["<s>", *words, "</s>"][: end + 2]) for end in range(len(words) + 1)) * np.log(10)


@pytest.mark.parametrize(("smoothing", "order", "min_count"), [*itertools.product(SMOOTHINGS, [1, 2, 4], [1, 2])])
@pytest.mark.parametrize("speller", [whole, lambda word: Spelt([word, "x", "_"], 2)])
def test_every_history_s_distribution_sums_to_one(smoothing, order, min_count, speller):
    model = estimate(spell_text(Text.of(sentences(order)), speller), order, smoothing, min_count=min_count)
    nodes, size = len(model.tree.token), len(model.vocabulary)
    logs = model.advance(np.arange(nodes).repeat(size), np.tile(np.arange(size), nodes))[0]
    assert len(model.levels) == order
    np.testing.assert_allclose(np.exp(logs).reshape(nodes, size).sum(axis=1), 1, atol=1e-5)


def test_kneser_ney_on_a_worked_example():
    model = estimate(spell_text(Text.of([["a", "b"], ["a", "b"], ["b"]]), whole), 2)
    # Different tokens before: a 1, b 2, </s> 1. With discounts of 0.5 and 1, half is left for four tokens.
    alone = (2 - 1) / 4 + 0.5 / 4
    assert probability(model, "b") == pytest.approx(alone)
    assert probability(model, "a", "b") == pytest.approx((2 - 1) / 2 + 0.5 * alone)
    assert probability(model, "b", "b") == pytest.approx(1.5 / 3 * alone)


def test_katz_discounts_by_good_turing():
    of_count = {1: 120, 2: 40, 3: 20, 4: 10, 5: 6, 6: 4}
    words = [f"w{count}.{number}" for count, many in of_count.items() for number in range(many) for _ in range(count)]
    model = estimate(spell_text(Text.of([["x", word] for word in words]), whole), 2, "katz")
    # The bigrams that end in </s> double each count of counts, which changes no ratio.
    trusted = 6 * 4 / 120
    assert probability(model, "x", "w2.0") == pytest.approx(2 * (1.5 * 20 / 40 - trusted) / (1 - trusted) / len(words))
    assert probability(model, "x", "w6.0") == pytest.approx(6 / len(words))


def test_a_word_looks_back_only_on_what_the_word_before_keeps():
    text = Text.of([["ab", "c"], ["db", "e"]] * 5)
    near, far = (estimate(spell_text(text, lambda word, k=kept: Spelt([*word, "_"], k)), 6) for kept in (2, 3))
    assert probability(near, "<s>", *"ab_c") == pytest.approx(probability(near, "<s>", *"db_c"))
    assert probability(far, "<s>", *"ab_c") > 2 * probability(far, "<s>", *"db_c")


@pytest.mark.parametrize(("smoothing", "name"), [("katz", "m.arpa"), ("kneser-ney", "m.arpa.gz")])
def test_files_keep_the_model(tmp_path, smoothing, name):
    model = estimate(spell_text(Text.of(sentences(1)), whole), 4, smoothing, unit="word")
    write_arpa(tmp_path / name, model), write_arpa(tmp_path / "plain", model), model.save(tmp_path / "m.npz")
    for words in sentences(2, 10, "abcdefgh"):
        for each in (model, read_arpa(tmp_path / name), NGram.load(tmp_path / "m.npz")):
            total = each.score(each.encode(["<s>", *words, "</s>"])).sum()
            assert (each.unit, total) == ("word", pytest.approx(by_the_book(tmp_path / "plain", words), abs=1e-3))


@pytest.mark.parametrize("smoothing", SMOOTHINGS)
def test_kenlm_gives_our_perplexity(tmp_path, smoothing):
    kenlm = pytest.importorskip("kenlm", reason="KenLM is absent; install the extra `peers`")
    model, held = (
        estimate(spell_text(Text.of(sentences(1)), whole), 4, smoothing, unit="word"),
        sentences(2, 50, "abcdz"),
    )
    write_arpa(tmp_path / "m.arpa", model)
    peer = kenlm.Model(str(tmp_path / "m.arpa"))
    logs = [log for words in held for log, _, unknown in peer.full_scores(" ".join(words)) if not unknown]
    assert score_words(model, Text.of(held), whole).per_word() == pytest.approx(10 ** -np.mean(logs), rel=1e-3)


def test_another_tool_s_file_without_an_unknown_word(tmp_path):
    model = read_arpa(write(tmp_path / "m", ARPA.replace("\n", "\r\n")))
    figures = score_words(model, Text.of([["a", "a", "b"], ["z"]]), whole).summary()
    assert figures["out_of_vocabulary"] == 25
    assert figures["per_word"] == pytest.approx(10 ** ((0.1 + 0.65 + 0.2 + 0.6 + 0.6) / 5), abs=1e-3)


@pytest.mark.parametrize(("start", "end"), [("!ENTER", "!EXIT"), ("<S>", "</S>"), ("SENT-START", "SENT-END")])
def test_other_names_for_a_sentence_s_edges_and_htk_s_escapes(tmp_path, start, end):
    text = ARPA.replace("<s>", start).replace("</s>", end).replace(" b", r" \340\256\205")
    model = read_arpa(write(tmp_path / "m", text))
    assert model.vocabulary == ["<unk>", "<s>", "</s>", "a", "அ"]
    assert score_words(model, Text.of([["a", "அ"]]), whole).per_word() == pytest.approx(10 ** (0.9 / 3), abs=1e-3)


def test_ends_are_not_counted_where_a_model_has_none(tmp_path):
    model = read_arpa(write(tmp_path / "m", ARPA.replace("</s>", "STOP")))
    assert score_words(model, Text.of([["a", "b"]]), whole).per_word() == pytest.approx(10 ** (0.3 / 2), abs=1e-3)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\\data\\", "", "is not an ARPA file"),
        ("2=2", "2=3", r"m:15: should have one of its 3 2-grams"),
        ("2=2", "2=99999999999", "m:15"),
        ("1=4", "1=3", r"m:9: should have \\2-grams"),
        ("a b\n", "a c\n", "m:13: uses 'c'"),
        ("a b\n", "<s> a\n", "m:13: lists this n-gram twice"),
        ("-0.2 a", "nan a", "m:13: has a number that is no log probability"),
        ("\\end\\", "", r"should have \\end"),
    ],
)
def test_a_damaged_arpa_file_names_its_line(tmp_path, old, new, message):
    with pytest.raises(SyllakitError, match=message):
        read_arpa(write(tmp_path / "m", ARPA.replace(old, new)))


@pytest.fixture(scope="module")
def stems_and_endings():
    words = [["ax", "bx"], ["ay", "bx", "cz"], ["ax", "cz"], ["cw", "ax"]] * 3
    stream = spell_text(Text.of(words), lambda word: Spelt([word[0], "+" + word[1]]))
    return StemEndingModel.train(stream, 3, lambda stem, commonest: commonest)


def test_stems_and_endings_sum_to_one_and_follow_eq_9(stems_and_endings):
    model, weights = stems_and_endings, Weights()
    pairs = [*itertools.product(["<unk>", *"abc"], ["<unk>", "+w", "+x", "+y", "+z"]), ("</s>", "</s>")]
    stems, endings = (model.stems.encode(column) for column in zip(*pairs, strict=True))
    states = model.start(len(pairs))
    for _ in range(3):
        predicted = model.predict(states, stems, endings, weights)
        assert np.exp(predicted.product).sum() == pytest.approx(1, abs=1e-5)
        states = States(*(column[[7] * len(pairs)] for column in predicted.states))
    of_stem, alone = probability(model.ending_of_stem, "a", "<+x>", "+x"), probability(model.stems, "a")
    assert np.exp(predicted.smoothed[7]) == pytest.approx(
        0.5 * np.exp(predicted.product[7]) + 0.3 * of_stem + 0.2 * alone
    )


def test_the_generator_gives_a_stem_the_endings_of_its_like(stems_and_endings):
    model = stems_and_endings.ending_of_stem

    def generated(stem):
        node = stems_and_endings.ending_of_stem.only_child(state_of(stems_and_endings.stems.encode([stem])))
        endings = [token for token in model.vocabulary if token.startswith("+")]
        logs = model.advance(node.repeat(len(endings)), model.encode(endings))[0]
        return sorted(endings[place] for place in np.argsort(-logs)[:2])

    assert generated("b") == ["+x", "+y"]
    assert generated("c") == ["+w", "+z"]
