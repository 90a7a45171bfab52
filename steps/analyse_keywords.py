"""Compare spotting systems on the same trials, and sort their errors as the thesis does (Chung, 2.4).

Reads   TRIALS, KEYWORDS, LABELS, ALIGNMENT, the layers of --model, and each system's folder in SPOTTED
Writes  ANALYSIS/analysis.json, with each system under the name of its folder's parent
"""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.base.io.files import read_json, write_json
from syllakit.scripting.runtime.script import run_script
from syllakit.steps._folders import read_pairs, spoken_tokens
from syllakit.steps._spotting import Found, read_trials
from syllakit.tasks.evaluation.keywords import ERROR_CLASSES, boundary_gaps, error_class, paired_gain, rank_of
from syllakit.tasks.spotting.lists import read_keywords


def analyse_keywords(
    trials: Path,
    keywords: Path,
    labels: Path,
    alignment: Path,
    spotted: Sequence[Path],
    analysis: Path,
    *,
    model: Sequence[Path],
) -> dict[str, Any]:
    """Gives what it writes. Each system's gain is over the one before it in `spotted`."""
    folder = ModelFolder(model)
    answers = {key: wanted for key, wanted in read_trials(trials).items() if wanted}
    systems = {path.parent.name: read_json(path / "found.json") for path in spotted}
    right = {
        name: np.array([rank_of(wanted, found[key]["candidates"]) == 1 for key, wanted in answers.items()])
        for name, found in systems.items()
    }
    places = _aligned_keywords(answers, keywords, labels, alignment, folder)
    last = systems[spotted[-1].parent.name]
    results = {
        "keyword_trials": len(answers),
        "keyword_gains": {
            after: paired_gain(right[before], right[after]) for before, after in pairwise(systems) if answers
        },
        "keyword_errors": {name: _sort_errors(answers, found, places) for name, found in systems.items()},
        "boundary_gap": _boundary_gap(answers, last, places, folder.feature_options.frame_seconds),
    }
    write_json(analysis / "analysis.json", results)
    return results


def _aligned_keywords(
    answers: dict[str, str], keywords: Path, labels: Path, alignment: Path, model: ModelFolder
) -> dict[str, np.ndarray]:
    """The forced alignment's times for the syllables of each trial's keyword, where the transcript has them."""
    spellings: dict[str, list[list[str]]] = {}
    for keyword in read_keywords(keywords):
        for reading in keyword.reading.split("|"):
            spellings.setdefault(keyword.id, []).append([model.language.word(token) for token in reading.split()])
    transcripts = spoken_tokens(labels, alignment)
    places = {}
    for key, spans in read_pairs(alignment / "spans").items():
        words = [model.language.word(token) for token in transcripts[key]]
        for spelling in sorted(spellings.get(answers.get(key, ""), []), key=len):
            for start in range(len(words)):
                if words[start : start + len(spelling)] == spelling:
                    places[key] = spans[start : start + len(spelling)] * model.feature_options.frame_seconds
    return places


def _times(candidate: dict[str, Any]) -> np.ndarray:
    return np.array([(syllable["start"], syllable["end"]) for syllable in candidate["syllables"]])


def _sort_errors(answers: dict[str, str], found: dict[str, Found], places: dict[str, np.ndarray]) -> dict[str, int]:
    counts: Counter[str] = Counter()
    for key, wanted in answers.items():
        ranked = found[key]["candidates"]
        if rank_of(wanted, ranked) == 1:
            continue
        if ranked and key in places:
            counts[error_class(_times(ranked[0]), places[key])] += 1
        else:
            counts["unaligned"] += 1
    return {name: counts[name] for name in (*ERROR_CLASSES, "unaligned")}


def _boundary_gap(
    answers: dict[str, str], found: dict[str, Found], places: dict[str, np.ndarray], frame_seconds: float
) -> dict[str, Any]:
    """Over the keywords that are ranked first, leaving out those found where they are said another time."""
    found_times = []
    aligned_times = []
    for key, place in places.items():
        ranked = found[key]["candidates"]
        if rank_of(answers[key], ranked) > 1:
            continue
        times = _times(ranked[0])
        overlaps = ranked[0]["start"] < place[-1, 1] and ranked[0]["end"] > place[0, 0]
        if overlaps and len(times) == len(place):
            found_times.append(times)
            aligned_times.append(place)
    if not found_times:
        return {"syllables": 0, "percent": None, "frames": None}
    spotted = np.concatenate(found_times)
    aligned = np.concatenate(aligned_times)
    return {
        "syllables": len(aligned),
        "percent": round(100 * float(boundary_gaps(spotted, aligned).mean()), 2),
        "frames": round(float(np.abs(spotted - aligned).sum(axis=1).mean()) / frame_seconds, 2),
    }


if __name__ == "__main__":
    run_script(analyse_keywords, __doc__)
