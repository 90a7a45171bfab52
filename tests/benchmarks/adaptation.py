"""Measure `syllakit adapt`: from the first minutes of one Mandarin speaker, on the last of her sentences.

python tests/benchmarks/adaptation.py MODEL CORPUS [--minutes 3] [--sentences 100] [--no-transcripts] [--keywords N]

CORPUS has an index.tsv, as thchs30_woman has. MODEL must never have heard the speaker. With --keywords, so many
stretches of three characters from those sentences are spotted at the model's threshold, in all of the sentences.
"""

import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from syllakit import Model, SyllakitError, load_model
from syllakit.base.io.tables import read_table, write_table
from syllakit.language.mandarin.language import Mandarin
from syllakit.language.symbols import BREAK
from syllakit.scripting.runtime.script import run_script
from syllakit.signal.audio.read import read_seconds
from syllakit.tasks.evaluation.edits import count_edits

Clip = tuple[Path, str]


def main(
    model: str,
    corpus: Path,
    *,
    minutes: float = 3.0,
    sentences: int = 100,
    transcripts: bool = True,
    keywords: int = 0,
) -> None:
    rows = read_table(corpus / "index.tsv", ["path", "text"])
    clips = [(corpus.resolve() / row.cells["path"], row.cells["text"]) for row in rows]
    ends = np.cumsum([read_seconds(path) for path, _ in clips[:-sentences]])
    given = clips[: np.count_nonzero(ends <= 60 * minutes)]
    given_texts = {text for _, text in given}
    others = [clip for clip in clips[-sentences:] if clip[1] not in given_texts]
    print(f"adapting on {len(given)} sentences, {ends[len(given) - 1]:.0f} s; measuring on {len(others)}", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        write_table(Path(scratch, "corpus/index.tsv"), ["path", "text", "speaker"], [(*clip, "one") for clip in given])
        adapted = f"{scratch}/model"
        options = [] if transcripts else ["--no-transcripts"]
        command = [sys.executable, "-m", "syllakit", "adapt", model, f"{scratch}/corpus", adapted, *options]
        if subprocess.run(command, check=False).returncode:
            return
        for scorer in ("gaussian", "tied", "neural"):
            with suppress(SyllakitError):  # The model need not have them all.
                pair = [load_model(each, scorer=scorer) for each in (model, adapted)]
                before, after = (syllable_accuracy(each, others) for each in pair)
                print(f"{scorer}: {before:.1f}% to {after:.1f}%, {(after - before) / (100 - before):.0%} fewer errors")
                for name, each in zip(["before", "after"], pair, strict=True) if keywords else ():
                    print(f"  {name}: {spotting(each, others, keywords)}")


def syllable_accuracy(model: Model, clips: Sequence[Clip]) -> float:
    language = Mandarin()
    said = [[language.word(token) for token in language.pronounce(text) if token != BREAK] for _, text in clips]
    return count_edits(zip(said, (model.recognize(path).text.split() for path, _ in clips), strict=True)).accuracy


def spotting(model: Model, clips: Sequence[Clip], count: int) -> str:
    keywords = list(dict.fromkeys(text[start : start + 3] for start in (4, 12, 20) for _, text in clips))
    keywords = [each for each in keywords if len(each) == 3][:count]
    hits = [(hit, text) for path, text in clips for hit in model.spot(path, keywords).hits]
    right = sum(hit.keyword in text for hit, text in hits)
    said = sum(text.count(keyword) for _, text in clips for keyword in keywords)
    return f"{right} of {said} keywords found, and {len(hits) - right} false alarms"


if __name__ == "__main__":
    run_script(main, __doc__)
