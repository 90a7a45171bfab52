"""What a run of each recipe publishes: the report, and the tables of scores."""

import csv
import json
import os
import re
import shutil
import subprocess
from html import unescape

import pytest

from syllakit.recipes._runner.report import tied_ladder
from tests.helpers import cli, cli_json, contents, results, write
from tests.layouts import QUICK, TEXTS, make_corpus, table

BROWSER = next(filter(shutil.which, ["chromium", "chromium-browser", "google-chrome"]), None)
HEADLINES = {"mandarin_kws": "syllable_accuracy", "tamil_phrases": "phrase_accuracy", "tamil_lm": "word_error_rate"}
MARKUP = "<i>=A&B*</i>"
# What the browser makes of the page, written over it.
PROBE = """<script>addEventListener("load", async () => {
  const all = selector => [...document.querySelectorAll(selector)];
  const seen = {
    text: document.body.textContent, italics: all("i").length,
    overflows: document.documentElement.scrollWidth > innerWidth,
    plotted: all("svg text").filter(each => each.getBBox().width > 0).map(each => each.textContent).join(" "),
    fetched: performance.getEntriesByType("resource").filter(each => !each.name.startsWith("data:")).length,
    players: all("audio").map(each => each.duration), images: all("image").map(each => each.getBBox().width),
  };
  document.body.textContent = "SEEN" + JSON.stringify(seen);
})</script>"""


def look_at(report, folder):
    page = write(folder / "page.html", report.read_text(encoding="utf-8") + PROBE)
    quiet = ["gpu", "quic", "background-networking", "component-update", "sync"]
    flags = ["--headless", "--no-first-run", *(f"--disable-{each}" for each in quiet)]
    if os.geteuid() == 0:
        flags.append("--no-sandbox")
    command = [
        BROWSER,
        *flags,
        f"--user-data-dir={folder / 'profile'}",
        "--window-size=1100,900",
        "--dump-dom",
        page.as_uri(),
    ]
    shown = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True).stdout
    return json.loads(unescape(re.search(r"SEEN(\{.*\})", shown)[1]))


@pytest.fixture(scope="module", params=["mandarin_kws", "tamil_phrases", "tamil_lm"])
def work(request, tmp_path_factory):
    """A run whose test speaker 003 says other things than the transcripts have. Speaker NA's recording is lost."""
    folder = tmp_path_factory.mktemp("report")
    language = "mandarin" if request.param == "mandarin_kws" else "tamil"
    corpus = make_corpus(folder / "c", table, language)
    header, *rows = (line.split(";") for line in (corpus / "index.csv").read_text(encoding="utf-8").splitlines())
    rows[-3][0], rows[-2][0], rows[-1][0] = rows[-2][0], rows[-1][0], rows[-3][0]
    rows += [["x", f"{MARKUP}.wav", "0"], [TEXTS[language][1], "nan.wav", "NA"]]
    write(corpus / "index.csv", "\n".join(map(";".join, [header, *rows])))
    write(corpus / "nan.wav", "no audio")
    write(corpus / "keywords.txt", "去北京\n天气\n哪里\n")
    speakers = "--set=data.test_speakers=['003', 'NA']"
    assert cli("run", request.param, "--corpus", corpus, "--work", folder / "w", *QUICK, speakers) == 0
    return folder / "w"


def read_scores(work, name):
    with (work / "scores" / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def figures_of(work):
    """What results.json says of each system and measure, for the tables by label that should hold it."""
    stored = results(work)
    if stored["recipe"] == "tamil_phrases":
        phrases = {}
        for decoder, own in stored["decoders"].items():
            phrases[decoder, "phrase_accuracy"] = own["test"]
            for features, splits in own["by_features"].items():
                phrases[f"{decoder}/{features}", "phrase_accuracy"] = splits["test"]
        return {"phrases.tsv": phrases}
    if stored["recipe"] == "tamil_lm":
        return {
            name: {(system, measure): own[measure] for system, own in stored["systems"].items()}
            for name, measure in [("words.tsv", "word_error_rate"), ("phonemes.tsv", "phoneme_accuracy")]
        }
    usual = stored["detection"]["gaussian"].get("at_default_threshold")
    keywords = {
        ("base", "keyword_top1"): stored["keyword_top1_base"],
        ("duration", "keyword_top1"): stored["keyword_top1_duration"],
        ("tone", "keyword_top1"): stored["keyword_top1"],
        ("tone", "keyword_top10"): stored["keyword_top10"],
        ("tone", "keyword_found"): usual["found"],
        ("tone", "clips_with_alarm"): usual["clips_with_alarm"],
    }
    return {"keywords.tsv": keywords, "syllables.tsv": {("gaussian", "syllable_accuracy"): stored["syllable_accuracy"]}}


def test_every_table_adds_up_to_the_results(work):
    for by_label, figures in figures_of(work).items():
        for name in ("utterances.tsv", "speakers.tsv", by_label):
            rows = read_scores(work, name)
            for (system, measure), expected in figures.items():
                own = [row for row in rows if (row["system"], row["measure"]) == (system, measure)]
                assert own, (name, system, measure)
                rate = 100 * sum(int(row["errors"]) for row in own) / sum(int(row["count"]) for row in own)
                total = rate if measure in ("word_error_rate", "clips_with_alarm") else 100 - rate
                assert total == pytest.approx(expected, abs=0.0051), (name, system, measure)


def test_a_lost_recording_is_wrong_in_every_system_under_its_own_ids(work):
    rows = [row for row in read_scores(work, "utterances.tsv") if row["measure"] != "clips_with_alarm"]
    lost = [row for row in rows if row["utterance"] == "nan"]
    assert len(lost) == len({(row["system"], row["measure"]) for row in rows}) > 0
    assert {(row["speaker"], row["heard"], row["errors"] == row["count"]) for row in lost} == {("NA", "", True)}
    assert {row["speaker"] for row in read_scores(work, "speakers.tsv")} == {"003", "NA"}


def test_a_copy_compares_as_equal_and_neither_is_written_to(work, tmp_path, capsys):
    copy = shutil.copytree(work, tmp_path / "copy")
    shutil.rmtree(copy / "scores")
    shutil.rmtree(copy / "exp/features")
    before = contents(copy)
    status, (compared,) = cli_json(capsys, "compare", work, copy)
    assert (status, compared["settings"], contents(copy)) == (0, {}, before)
    assert {each["differences"][1]["points"] for each in compared["figures"] if each["differences"][1]} == {0}
    stored = results(work)
    defaults = {each["measure"]: each["values"][0] for each in compared["figures"] if each["system"] == "default"}
    headline = HEADLINES[stored["recipe"]]
    assert defaults[headline] == (stored | stored.get("best", {}))[headline]


def test_the_ladder_is_a_table_of_the_columns_that_it_has():
    rungs = [{"name": "mono", "word_error_rate": 40.0}, {"name": "tri", "word_error_rate": 31.5, "states": 1200}]
    (markup,) = tied_ladder({"tied": {"ladder": rungs}}).parts
    cells = re.findall(r">([^<>]+)</t[hd]>", markup)
    assert cells == ["system", "states", "word errors, %", "mono", "–", "40.00", "tri", "1,200", "31.50"]
    assert not tied_ladder({}).parts


def test_it_is_one_file_with_every_part(work):
    page = (work / "report.html").read_text(encoding="utf-8")
    parts = ["Likelihood by pass", "Examples of each unit", "Beside the", "Over 2 speakers", "Confusions", "<audio"]
    assert [part for part in parts if part not in page] == []
    assert not re.search(r"<script|(src|href)=\"(?!data:|#)", page)
    stored = results(work)
    assert f"<b>{(stored | stored.get('best', {}))[HEADLINES[stored['recipe']]]:.2f}</b>" in page


@pytest.mark.skipif(not BROWSER, reason="Chromium is not installed")
def test_a_browser_shows_it_offline(work, tmp_path):
    seen = look_at(work / "report.html", tmp_path)
    assert (seen["fetched"], seen["italics"], seen["overflows"], MARKUP in seen["text"]) == (0, 0, False, True)
    assert len(seen["players"]) == len(seen["images"]) > 0
    assert all(seconds > 0.5 for seconds in seen["players"])
    assert re.search("[\u0b80-\u0bff]|bei3|tian1", seen["plotted"])
