import numpy as np
import pytest

from syllakit.errors import SyllakitError
from syllakit.local._synthesis import speak
from syllakit.local.make_prompt_sheet import round_prompts
from syllakit.local.make_tamil_phrases_demo import syllable_request
from syllakit.local.prepare_data import read_corpus
from tests.helpers import cli, write_wav

PROMPTS = round_prompts()
PAUSE = 6400


@pytest.fixture(scope="module")
def takes():
    return [speech.audio.samples / 2 for speech in speak([syllable_request(prompt, 125, 50) for prompt in PROMPTS])]


def record(path, takes):
    samples = np.concatenate([np.pad(take, PAUSE // 2) for take in takes])
    write_wav(path, samples + np.random.default_rng(0).normal(0, 30, len(samples)))


def test_a_long_round_is_cut_at_its_pauses(tmp_path, takes):
    record(tmp_path / "Round 2.wav", takes)
    utterances = [utterance for utterance, _ in read_corpus(tmp_path, tmp_path / "scratch").entries]
    assert [each.id for each in utterances] == [f"round2_{prompt.stem}" for prompt in PROMPTS]
    lengths = np.array([len(take) + PAUSE for take in takes]) / 16000
    middles = lengths.cumsum() - lengths / 2
    assert all(each.span[0] < middle < each.span[1] for each, middle in zip(utterances, middles, strict=True))


def test_a_missing_take_is_placed(tmp_path, takes):
    record(tmp_path / "round1.wav", takes[:103] + takes[104:])
    with pytest.raises(
        SyllakitError, match=r"297 takes where the sheet has 298; a take is missing at 1:.*syllable 52 "
    ):
        read_corpus(tmp_path, tmp_path / "scratch")


def test_an_extra_file_is_placed(tmp_path, takes):
    for number, take in enumerate([*takes[:40], takes[200], *takes[40:]], 1):
        write_wav(tmp_path / f"round1/take{number}.wav", np.pad(take, 1600))
    with pytest.raises(SyllakitError, match=r"a take is extra at take4[1-3]\.wav, near syllable 2[12] "):
        read_corpus(tmp_path, tmp_path / "scratch")


def test_named_takes_may_have_gaps(tmp_path):
    for prompt in PROMPTS[1:]:
        write_wav(tmp_path / f"round1/{prompt.stem}.wav", np.zeros(10))
    corpus = read_corpus(tmp_path, tmp_path / "scratch")
    assert len(corpus.entries) == 297
    assert [entry.item for entry in corpus.skipped] == [str(tmp_path / "round1/001_a_level")]


def test_the_sheet_has_every_syllable_in_every_round(tmp_path):
    assert cli("prompts", tmp_path / "sheet.html") == 0
    page = (tmp_path / "sheet.html").read_text(encoding="utf-8")
    assert (page.count("<li>"), page.count("கான் கன்</b><small>49</small> kan")) == (5 * 149, 5)
