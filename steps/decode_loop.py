"""Decode with a free loop of the dictionary's words, and score as HResults does.

Given several --penalties, it keeps the best. Do that on dev alone: DECODE then serves as a layer of
the model for other data.

Reads   LABELS, FEATURES (the network's inputs, with --scorer neural) and the layers of MODEL
Writes  DECODE/hypotheses.mlf, DECODE/score.txt and DECODE/model.yaml
"""

import logging
import re
from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path

from syllakit.acoustics.model.folder import ModelFolder, write_settings
from syllakit.acoustics.model.scorers import GAUSSIAN, Scorer, open_scorer
from syllakit.base.io.files import write_lines
from syllakit.base.io.text import read_text
from syllakit.language.symbols import BREAK
from syllakit.scripting.runtime.jobs import load_once, map_items
from syllakit.scripting.runtime.script import run_script
from syllakit.search.decoder import Segment
from syllakit.signal.datadir import read_sequences, write_skipped
from syllakit.steps._folders import feature_files, write_segments
from syllakit.steps._grids import warn_of_edges
from syllakit.tasks.evaluation.edits import Counts, count_edits
from syllakit.tasks.transcription.loop import LoopRecogniser

log = logging.getLogger("syllakit")


def decode_loop(
    labels: Path,
    features: Path,
    model: Sequence[Path],
    decode: Path,
    *,
    penalties: Sequence[float] = (),
    beam: float | None = None,
    scorer: str = GAUSSIAN,
    nj: int = 1,
) -> Counts:
    """Gives the errors at the best penalty."""
    source = (tuple(model), scorer, tuple(penalties), beam)
    opened, loops = load_once(_load, *source)  # A damaged model must stop the step, not skip every utterance.
    penalties = [loop.settings.penalty for loop in loops]
    references = {
        key: [word for word in words if word != BREAK] for key, words in read_sequences(labels / "words").items()
    }
    files = {key: path for key, path in feature_files(features).items() if key in references}
    decoded, skipped = map_items(partial(_decode, source), files, nj=nj, title=labels.name)
    counts = [
        # An utterance that failed counts as all deleted.
        count_edits(
            (words, [word.name for word in decoded[key][index]] if key in decoded else [])
            for key, words in references.items()
        )
        for index in range(len(penalties))
    ]
    best = max(range(len(penalties)), key=lambda index: counts[index].accuracy)
    warn_of_edges([{"penalty": penalty} for penalty in penalties], [each.accuracy for each in counts])
    log.info(f"  {labels.name}: {counts[best]} at a penalty of {penalties[best]:g}")
    write_segments(decode / "hypotheses.mlf", {key: each[best] for key, each in decoded.items()}, opened.step, "rec")
    write_lines(
        decode / "score.txt", (f"penalty {penalty:g}: {each}" for penalty, each in zip(penalties, counts, strict=True))
    )
    write_settings(decode, {opened.section("loop"): asdict(loops[best].settings)})
    write_skipped(decode, skipped)
    return counts[best]


def tuned_accuracy(decode: Path) -> float:
    """That of the best penalty, from the folder that `decode_loop` wrote."""
    return max(map(float, re.findall(r"Acc=(\S+)", read_text(decode / "score.txt"))))


def _load(
    layers: tuple[Path, ...], name: str, penalties: tuple[float, ...], beam: float | None
) -> tuple[Scorer, list[LoopRecogniser]]:
    model = ModelFolder(layers)
    scorer = open_scorer(model, name)
    fixed = {"beam": beam} if beam else {}
    if penalties and name != GAUSSIAN:  # It is being tuned.
        fixed["whole"] = True
    variants = [fixed | {"penalty": penalty} for penalty in penalties] or [fixed]
    return scorer, [LoopRecogniser(model, scorer, **variant) for variant in variants]


def _decode(source: tuple, features: Path) -> list[list[Segment]]:
    scorer, loops = load_once(_load, *source)
    scores = scorer.score_file(features, whole=loops[0].hears_whole)
    return [loop.decode([scores]) for loop in loops]


if __name__ == "__main__":
    run_script(decode_loop, __doc__)
