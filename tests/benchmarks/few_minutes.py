"""A whole run of mandarin_kws on a pretrained encoder, with only a few minutes of Common Voice's train.

python tests/benchmarks/few_minutes.py CORPUS ENCODER WORK [--minutes 15]

The clips are taken from each speaker in turn. dev, test and the keywords are the corpus's own.
"""

import subprocess
import sys
import time
from itertools import chain, zip_longest
from pathlib import Path

from syllakit.base.io.files import read_json, write_lines
from syllakit.base.io.text import read_text
from syllakit.errors import bad_file
from syllakit.scripting.runtime.script import run_script
from syllakit.signal.audio.read import read_seconds


def main(corpus: Path, encoder: Path, work: Path, *, minutes: float = 15.0, nj: int = 2) -> None:
    if work.exists():
        raise bad_file(work, "exists, so the run would not be whole; give a new folder")
    cut_train(corpus.resolve(), work / "corpus", minutes)
    options = ["--corpus", work / "corpus", "--encoder", encoder, "--work", work / "run", "--nj", nj]
    started = time.monotonic()
    subprocess.run([sys.executable, "-m", "syllakit", "run", "mandarin_kws", *map(str, options)], check=True)
    print(f"{(time.monotonic() - started) / 60:.1f} minutes:", read_json(work / "run/results.json")["best"])


def cut_train(corpus: Path, target: Path, minutes: float) -> None:
    """Link the corpus's clips and lists into `target`, with a shorter train.tsv."""
    header, *lines = read_text(corpus / "train.tsv").splitlines()
    columns = header.split("\t")
    by_speaker: dict[str, list[str]] = {}
    for line in lines:
        by_speaker.setdefault(line.split("\t")[columns.index("client_id")], []).append(line)
    kept = []
    seconds = 0.0
    for line in filter(None, chain(*zip_longest(*by_speaker.values()))):
        if seconds >= 60 * minutes:
            break
        kept.append(line)
        seconds += read_seconds(corpus / "clips" / line.split("\t")[columns.index("path")])
    write_lines(target / "train.tsv", [header, *kept])
    for path in [corpus / "clips", corpus / "dev.tsv", corpus / "test.tsv", *corpus.glob("keyword*")]:
        (target / path.name).symlink_to(path)


if __name__ == "__main__":
    run_script(main, __doc__)
