import json
import os
import re
import shutil
import subprocess
from html import unescape

import pytest

from tests.helpers import cli, results, write
from tests.layouts import QUICK, make_corpus, table

BROWSER = next(filter(shutil.which, ["chromium", "chromium-browser", "google-chrome"]), None)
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
    flags = [
        "--headless",
        "--no-first-run",
        *(f"--disable-{each}" for each in quiet),
        *["--no-sandbox"] * (os.geteuid() == 0),
    ]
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
    """A run on a corpus whose test speaker says other things than the transcripts have, so that there are errors."""
    folder, is_mandarin = tmp_path_factory.mktemp("report"), request.param == "mandarin_kws"
    corpus = make_corpus(folder / "c", table, "mandarin" if is_mandarin else "tamil")
    header, *rows = (line.split(";") for line in (corpus / "index.csv").read_text(encoding="utf-8").splitlines())
    for row, other in zip(rows[-3:], [row[0] for row in rows[-2:] + rows[-3:-2]], strict=True):
        row[0] = other
    write(corpus / "index.csv", "\n".join(map(";".join, [header, *rows, ["x", f"{MARKUP}.wav", "0"]])))
    write(corpus / "keywords.txt", "北京\n天气\n哪里\n")
    assert (
        cli("run", request.param, "--corpus", corpus, "--work", folder / "w", *QUICK, "--set=data.test_speakers=003")
        == 0
    )
    return folder / "w"


def test_it_is_one_file_with_every_part(work):
    page = (work / "report.html").read_text(encoding="utf-8")
    assert all(
        part in page for part in ["Likelihood by pass", "Examples of each unit", "Beside the", "Confusions", "<audio"]
    )
    assert not re.search(r"<script|(src|href)=\"(?!data:|#)", page)
    key = {"mandarin_kws": "syllable_accuracy", "tamil_phrases": "phrase_accuracy", "tamil_lm": "word_error_rate"}
    assert f"<b>{results(work)[key[results(work)['recipe']]]:.2f}</b>" in page


@pytest.mark.skipif(not BROWSER, reason="Chromium is not installed")
def test_a_browser_shows_it_offline(work, tmp_path):
    seen = look_at(work / "report.html", tmp_path)
    assert (seen["fetched"], seen["italics"], seen["overflows"], MARKUP in seen["text"]) == (0, 0, False, True)
    assert len(seen["players"]) == len(seen["images"]) > 0
    assert all(seconds > 0.5 for seconds in seen["players"])
    assert re.search("[\u0b80-\u0bff]|bei3|tian1", seen["plotted"])
