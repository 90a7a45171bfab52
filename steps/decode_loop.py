"""Decode with a free loop of the dictionary's words, and score as HResults does.

Given several --penalties, it keeps the best. Do that on dev alone: DECODE then serves as a layer of
the model for other data.

Reads   LABELS, FEATURES and the layers of MODEL
Writes  DECODE/hypotheses.mlf, DECODE/score.txt and DECODE/model.yaml
"""

import logging
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from syllakit.datadir import read_sequences, write_skipped
from syllakit.evaluation.edits import Counts, count_edits
from syllakit.io.files import write_lines
from syllakit.model.folder import ModelFolder, write_settings
from syllakit.model.loop import LoopRecogniser, LoopSettings
from syllakit.runtime.jobs import load_once, map_items
from syllakit.runtime.script import run_script
from syllakit.search.decoder import Segment
from syllakit.search.grammars import BREAK
from syllakit.steps._folders import feature_files, open_model, write_segments

log = logging.getLogger("syllakit")


def decode_loop(
    labels: Path,
    features: Path,
    model: Sequence[Path],
    decode: Path,
    *,
    penalties: Sequence[float] = (),
    beam: float | None = None,
    nj: int = 1,
) -> Counts:
    folder = open_model(model)
    stored = folder.section("loop", LoopSettings)
    penalties, beam = tuple(penalties or [stored.penalty]), beam or stored.beam
    references = {
        key: [word for word in words if word != BREAK] for key, words in read_sequences(labels / "words").items()
    }
    files = {key: path for key, path in feature_files(features).items() if key in references}
    decoded, skipped = map_items(partial(_decode, tuple(model), penalties, beam), files, nj=nj, title=labels.name)
    counts = [
        # An utterance that failed counts as all deleted.
        count_edits(
            (words, [word.name for word in decoded[key][index]] if key in decoded else [])
            for key, words in references.items()
        )
        for index in range(len(penalties))
    ]
    best = max(range(len(penalties)), key=lambda index: counts[index].accuracy)
    log.info(f"  {labels.name}: {counts[best]} at a penalty of {penalties[best]:g}")
    write_segments(
        decode / "hypotheses.mlf", {key: each[best] for key, each in decoded.items()}, folder.feature_options, "rec"
    )
    write_lines(
        decode / "score.txt", (f"penalty {penalty:g}: {each}" for penalty, each in zip(penalties, counts, strict=True))
    )
    write_settings(decode, {"loop": {"penalty": penalties[best], "beam": beam}})
    write_skipped(decode, skipped)
    return counts[best]


def _load(
    layers: tuple[Path, ...], penalties: tuple[float, ...], beam: float
) -> tuple[ModelFolder, list[LoopRecogniser]]:
    model = ModelFolder(layers)
    return model, [LoopRecogniser(model, penalty=penalty, beam=beam) for penalty in penalties]


def _decode(layers: tuple[Path, ...], penalties: tuple[float, ...], beam: float, features: Path) -> list[list[Segment]]:
    model, loops = load_once(_load, layers, penalties, beam)
    scores = model.acoustic.score(model.read_frames(features))
    return [loop.decode(scores) for loop in loops]


if __name__ == "__main__":
    run_script(decode_loop, __doc__)
