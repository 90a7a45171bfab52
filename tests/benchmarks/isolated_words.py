"""Spot a corpus's own words in its takes, and tell apart a pair of them.

python tests/benchmarks/isolated_words.py MODEL CORPUS --pair 北京 背景
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from syllakit.io.tables import read_table
from syllakit.keywords.lists import Keyword
from syllakit.model.api import Model
from syllakit.runtime.script import run_script


def main(model: Path, corpus: Path, *, pair: Sequence[str], split: str = "test") -> None:
    takes = [
        row.cells for row in read_table(corpus / "index.tsv", ["path", "text", "split"]) if row.cells["split"] == split
    ]
    loaded = Model(model)
    spotter = loaded.spotter([Keyword(text) for text in sorted({take["text"] for take in takes})])
    first, pair_first, pair_ahead = [], [], []
    for take in takes:
        ranked = [candidate.keyword for candidate in loaded.spot(corpus / take["path"], spotter).candidates]
        first.append(ranked[:1] == [take["text"]])
        if take["text"] in pair:
            pair_first.append(first[-1])
            pair_ahead.append([word for word in ranked if word in pair][:1] == [take["text"]])
    print(f"Top-1 {np.mean(first):.1%} of {len(first)} takes")
    ahead, best = np.mean(pair_ahead), np.mean(pair_first)
    print(f"{len(pair_first)} takes of the pair: {ahead:.1%} ahead of the other, {best:.1%} first of all")


if __name__ == "__main__":
    run_script(main, __doc__)
