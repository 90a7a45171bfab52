import pytest
from pypinyin import Style, lazy_pinyin

from syllakit.base.io.settings import read_yaml
from syllakit.base.io.tables import read_table
from syllakit.local.make_mandarin_demo import make_mandarin_demo
from syllakit.signal.pitch.options import RaptOptions
from tests.helpers import ROOT, cli, results


def test_the_demo_learns(mandarin_work):
    figures = results(mandarin_work)
    assert figures["synthetic"] is True
    assert figures["syllable_accuracy"] > 75
    for key in ["tone_accuracy", "keyword_top1_base", "keyword_top1_duration", "keyword_top1", "keyword_top10"]:
        assert 85 < figures[key] <= 100
    for system, curve in figures["keyword_top_n"].items():
        assert sum(figures["keyword_errors"][system].values()) == round(
            figures["keyword_trials"] * (1 - curve[0] / 100)
        )
    assert figures["boundary_gap"]["frames"] < 2


def test_the_demo_lists_keywords_that_differ_in_tone_alone(tmp_path, monkeypatch):
    monkeypatch.setattr("syllakit.local.make_mandarin_demo.write_corpus", lambda *_: None)
    make_mandarin_demo(tmp_path, utterances=1, tonal_twins=8)
    keywords = [row.cells["keyword"] for row in read_table(tmp_path / "keywords.txt", ["keyword"])]
    assert len({tuple(lazy_pinyin(keyword, Style.TONE3)) for keyword in keywords}) == 120
    assert len({tuple(lazy_pinyin(keyword)) for keyword in keywords}) <= 120 - 2 * 8


def test_stages_are_listed(capsys):
    assert cli("run", "mandarin_kws", "--list-stages") == 0
    assert "   5  train" in capsys.readouterr().out


def test_the_tracker_s_defaults_are_the_recipe_s():
    assert read_yaml(ROOT / "conf/mandarin_kws.yaml")["pitch"] == RaptOptions()._asdict()


@pytest.mark.parametrize(
    ("words", "remedy"),
    [
        (["--corpus", "nowhere"], "nowhere: no such file or folder; check the path given for 'corpus'"),
        (["--stop_stage", "3"], "did you mean '--stop-stage'"),
        (["--set", "train.mixturs=2"], "did you mean 'train.mixtures'"),
        (["--stage", "99"], "see --list-stages"),
        (["--nj", "0"], "give 1 or more"),
    ],
)
def test_a_bad_request_fails_before_anything_is_written(tmp_path, capsys, words, remedy):
    assert cli("run", "mandarin_kws", "--work", tmp_path / "w", *words) != 0
    assert remedy in capsys.readouterr().err
    assert not (tmp_path / "w").exists()
