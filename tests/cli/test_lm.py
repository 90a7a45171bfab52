import pytest

from syllakit.language.tamil.units import UNITS
from syllakit.local._tamil_demo_text import demo_sentences
from tests.helpers import cli, cli_json, write


@pytest.fixture(scope="module")
def texts(tmp_path_factory):
    folder, sentences = tmp_path_factory.mktemp("text"), demo_sentences(450)
    return write(folder / "a.txt", ". ".join(sentences[:400])), write(
        folder / "b.txt", "\n".join(["TV", *sentences[400:]])
    )


def test_each_unit_trains_and_the_longer_contexts_predict_better(texts, tmp_path, capsys):
    figures = {}
    for unit in UNITS:
        assert cli("lm", "train", texts[0], "--unit", unit, "-o", tmp_path / "m.arpa") == 0
        _, (figures[unit],) = cli_json(capsys, "lm", "perplexity", tmp_path / "m.arpa", texts[1])
        assert (figures[unit]["unit"], figures[unit]["dropped_words"]) == (unit, 1)
    assert figures["phoneme"]["per_token"] > figures["intra-word"]["per_token"] > figures["hybrid"]["per_token"] > 1
    assert figures["morpheme"]["out_of_vocabulary"] < figures["word"]["out_of_vocabulary"] / 2


def test_text_is_shown_in_the_model_s_units(texts, tmp_path, capsys):
    assert cli("lm", "train", texts[0], "--unit=syllable", "--smoothing=katz", "-o", tmp_path / "m.npz") == 0
    assert cli("lm", "tokens", tmp_path / "m.npz", write(tmp_path / "t", "நல்ல பழம்!")) == 0
    assert capsys.readouterr().out == "nh-a-l l-a _ p-a zh-a-m _\n"


@pytest.mark.parametrize(
    ("text", "words", "message"),
    [
        (" \n", [], "is empty"),
        ("Only English here.", [], "is not Tamil"),
        ("mtd; te;jhd; vd;W nrhd;dhd;", [], "legacy Tamil font"),
        ("பழம் 3\nமரம் 2\n", [], "at most a list of words"),
        ("பழம்", ["--unit=morphem"], "did you mean 'morpheme'"),
        ("பழம்", ["--order=0"], "the order cannot be 0"),
    ],
)
def test_bad_input_says_which(tmp_path, capsys, text, words, message):
    assert cli("lm", "train", write(tmp_path / "t.txt", text), "-o", tmp_path / "m.arpa", *words) == 1
    assert message in capsys.readouterr().err
    assert not (tmp_path / "m.arpa").exists()


def test_the_text_is_not_overwritten(tmp_path):
    text = write(tmp_path / "t.txt", "பழம்")
    assert (cli("lm", "train", text, "-o", text), text.read_text(encoding="utf-8")) == (1, "பழம்")
