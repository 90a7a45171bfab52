"""scores/: every system's errors on test by utterance, by speaker and by label, counted from its stored hypotheses."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from syllakit.base.io.tables import read_table, write_table
from syllakit.errors import SyllakitError
from syllakit.local._splits import GIVEN_IDS
from syllakit.recipes._runner.figures import Figure, Pairs, recipe_figures
from syllakit.signal.datadir import read_map

SCORES = "scores"

# What each measure counts. Its table by label is named after that.
_LABEL_OF = {
    "syllable_accuracy": "syllable",
    "keyword_top1": "keyword",
    "keyword_top10": "keyword",
    "keyword_found": "keyword",
    "clips_with_alarm": "keyword",
    "phrase_accuracy": "phrase",
    "phoneme_accuracy": "phoneme",
    "word_error_rate": "word",
}
ERROR_RATES = ("word_error_rate", "clips_with_alarm")  # The others give the share that is right.
_COUNTS = ["count", "errors"]
_ROUNDING = 0.00501  # results.json has two decimals.

log = logging.getLogger(__name__)


class Scores(NamedTuple):
    """One figure, taken apart. Both tables have the columns `count` (of labels said) and `errors`."""

    utterances: pd.DataFrame  # With utterance, speaker, said and heard.
    labels: pd.DataFrame  # With label: the one that was said, or for an insertion the one that was heard.

    @property
    def speakers(self) -> pd.DataFrame:
        return self.utterances.groupby("speaker", as_index=False)[_COUNTS].sum()


def percent(measure: str, count: Any, errors: Any) -> Any:
    """Of two numbers, or of two columns."""
    rate = 100 * errors / count
    return rate if measure in ERROR_RATES else 100 - rate


def list_figures(work: Path, results: dict[str, Any]) -> list[Figure]:
    return [each for each in recipe_figures(results["recipe"]).figures(work, results) if each.value is not None]


def count_scores(work: Path, figures: Iterable[Figure]) -> dict[Figure, Scores]:
    """For the figures that have hypotheses. One that they do not add up to is left out, with a warning."""
    scores = {}
    for figure in figures:
        if not figure.read_pairs or figure.value is None:
            continue
        try:
            counted = _count(figure.read_pairs(), work / "data/test")
            _check_total(counted, figure.measure, figure.value)
        except (SyllakitError, KeyError) as error:
            reason = f"its files disagree about {error}" if isinstance(error, KeyError) else error
            log.warning(f"{work}: {figure.measure} of {figure.system} has its total alone: {reason}")
        else:
            scores[figure] = counted
    return scores


def _count(pairs: Pairs, data: Path) -> Scores:
    """An utterance goes by the id that its corpus has for it, which is the same in every run."""
    speakers = read_map(data / "utt2spk")
    given_ids = read_map(data / GIVEN_IDS) if (data / GIVEN_IDS).exists() else {}
    utterances = []
    labels = []
    for key, own in pairs.items():
        reference = [said for said, _ in own if said is not None]
        hypothesis = [heard for _, heard in own if heard is not None]
        errors = sum(said != heard for said, heard in own)
        texts = " ".join(reference), " ".join(hypothesis)
        utterances.append((given_ids.get(key, key), speakers[key], len(reference), errors, *texts))
        labels += [(heard, 0, 1) if said is None else (said, 1, int(said != heard)) for said, heard in own]
    return Scores(
        _frame(utterances, ["utterance", "speaker", *_COUNTS, "said", "heard"]),
        _frame(labels, ["label", *_COUNTS]).groupby("label", as_index=False)[_COUNTS].sum(),
    )


def _frame(rows: Sequence[tuple], columns: Sequence[str]) -> pd.DataFrame:
    """Ids stay Python's own strings, whatever they look like."""
    return pd.DataFrame(rows, columns=list(columns), dtype=object).astype(dict.fromkeys(_COUNTS, int))


def _check_total(scores: Scores, measure: str, value: float) -> None:
    count, errors = scores.utterances[_COUNTS].sum()
    if not count:
        raise SyllakitError("there is nothing to count in test")
    total = percent(measure, count, errors)
    if abs(total - value) > _ROUNDING:
        raise SyllakitError(f"the stored hypotheses give {total:.2f}, not {value:.2f}; run their stage again")


def write_tables(work: Path, results: dict[str, Any]) -> None:
    """Every table of the recipe is written, if only as a header, so that none is left from an earlier run."""
    scores = count_scores(work, list_figures(work, results))
    folder = work / SCORES
    utterances = {figure: own.utterances for figure, own in scores.items()}
    _write(folder / "utterances.tsv", utterances, ["utterance", "speaker"], ["said", "heard"])
    _write(folder / "speakers.tsv", {figure: own.speakers for figure, own in scores.items()}, ["speaker"])
    for label in recipe_figures(results["recipe"]).LABELS:
        tables = {
            figure: own.labels.rename(columns={"label": label})
            for figure, own in scores.items()
            if _LABEL_OF[figure.measure] == label
        }
        _write(folder / f"{label}s.tsv", tables, [label])


def _write(path: Path, tables: Mapping[Figure, pd.DataFrame], keys: Sequence[str], texts: Sequence[str] = ()) -> None:
    columns = ["system", "measure", *keys, *_COUNTS, "percent", *texts]
    rows: list[tuple] = []
    for figure, table in tables.items():
        shown = percent(figure.measure, table["count"], table["errors"]).map("{:.2f}".format)
        full = table.assign(system=figure.system, measure=figure.measure, percent=shown.where(table["count"] > 0, ""))
        rows += full[columns].itertuples(index=False, name=None)
    write_table(path, columns, rows)


def read_speakers(work: Path) -> pd.DataFrame:
    """The speakers.tsv that `write_tables` wrote."""
    columns = ["system", "measure", "speaker", *_COUNTS, "percent"]
    rows = [tuple(row.cells[name] for name in columns) for row in read_table(work / SCORES / "speakers.tsv", columns)]
    table = _frame(rows, columns)
    return table.assign(percent=pd.to_numeric(table["percent"]))
