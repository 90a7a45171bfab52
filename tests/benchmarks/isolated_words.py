"""Spot a corpus's own words in its takes, and tell apart a pair of them.

python tests/benchmarks/isolated_words.py MODEL CORPUS --pair 北京 背景
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from syllakit import load_model
from syllakit.base.io.tables import read_table
from syllakit.scripting.runtime.script import run_script


def main(model: str, corpus: Path, *, pair: Sequence[str], split: str = "test", scorer: str | None = None) -> None:
    takes = [
        row.cells for row in read_table(corpus / "index.tsv", ["path", "text", "split"]) if row.cells["split"] == split
    ]
    loaded, words = load_model(model, scorer=scorer), sorted({take["text"] for take in takes})
    first, hit, pair_first, pair_ahead = [], [], [], []
    for take in takes:
        found = loaded.spot(corpus / take["path"], words)
        ranked = [candidate.keyword for candidate in found.candidates]
        hit.append([each.keyword for each in found.hits] == [take["text"]])
        first.append(ranked[:1] == [take["text"]])
        if take["text"] in pair:
            pair_first.append(first[-1])
            pair_ahead.append([word for word in ranked if word in pair][:1] == [take["text"]])
    print(f"Top-1 {np.mean(first):.1%} of {len(first)} takes; {np.mean(hit):.1%} give the one right hit")
    ahead, best = np.mean(pair_ahead), np.mean(pair_first)
    print(f"{len(pair_first)} takes of the pair: {ahead:.1%} ahead of the other, {best:.1%} first of all")


if __name__ == "__main__":
    run_script(main, __doc__)
