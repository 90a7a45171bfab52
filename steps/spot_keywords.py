"""Spot the keywords in every trial, and count Top-1 to Top-10. A trial that fails counts as wrong.

With --ranks-only, the trials without a keyword are left out. They serve only to count false alarms.

Reads   TRIALS, KEYWORDS, FEATURES, the layers of MODEL, and --pitch if the model hears tones
Writes  SPOTTED/found.json: each utterance's candidates and hits
"""

import logging
from collections.abc import Sequence
from pathlib import Path

from syllakit.acoustics.model.scorers import GAUSSIAN
from syllakit.base.io.files import write_json
from syllakit.scripting.runtime.script import run_script
from syllakit.steps._spotting import read_trials, run_spotters
from syllakit.tasks.evaluation.keywords import rank_of, top_n

log = logging.getLogger("syllakit")


def spot_keywords(
    trials: Path,
    keywords: Path,
    features: Path,
    model: Sequence[Path],
    spotted: Path,
    *,
    pitch: Path | None = None,
    scorer: str = GAUSSIAN,
    ranks_only: bool = False,
    nj: int = 1,
) -> list[float | None]:
    answers = {key: wanted for key, wanted in read_trials(trials).items() if wanted or not ranks_only}
    (found,) = run_spotters(list(answers), keywords, features, pitch, model, [{}], nj, scorer)
    write_json(spotted / "found.json", found)
    ranks = [rank_of(wanted, found[key]["candidates"]) for key, wanted in answers.items() if wanted]
    curve = [top_n(ranks, n) for n in range(1, 11)]
    log.info(f"  {trials.stem}: Top-1 {curve[0]}, Top-10 {curve[-1]} in {len(ranks)} trials")
    return curve


if __name__ == "__main__":
    run_script(spot_keywords, __doc__)
