"""The report's section on how far the speakers of test differ."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from syllakit.recipes._runner.tables import SCORES, read_speakers
from syllakit.scripting.report.page import Section, paragraph, side_by_side, table
from syllakit.scripting.report.plots import Dot, strip_plot

_QUANTILES = {"lowest": 0.0, "25%": 0.25, "median": 0.5, "75%": 0.75, "highest": 1.0}
_LEGEND = (
    "Each dot is a speaker, as large as that speaker's share of test, and the stroke is the figure for them all. "
    "A speaker who says little can fall far out by chance."
)


def speaker_spread(work: Path, titles: Mapping[str, str]) -> Section:
    """`titles` has the measures to show, each with its caption. It is empty before any of them is measured."""
    scores = read_speakers(work)
    scores = scores[scores["measure"].isin(titles) & (scores["count"] > 0)]
    if scores.empty:
        return Section("Speakers", [])
    where = paragraph(f"The scores of each speaker and each utterance are in {SCORES}/.")
    if scores["speaker"].nunique() == 1:
        return Section("Speakers", [paragraph("Test has one speaker, so the figures say nothing of others."), where])
    parts = [paragraph(_LEGEND)]
    for measure, title in titles.items():
        own = scores[scores["measure"] == measure]
        if not own.empty:
            parts.append(_of_measure(own, title))
    return Section("Speakers", [*parts, where])


def _of_measure(scores: pd.DataFrame, title: str) -> str:
    strips = {}
    rows = []
    for system, own in scores.groupby("system", sort=False):
        speakers = zip(own["speaker"], own["percent"], own["count"], strict=True)
        strips[str(system)] = [Dot(f"{name}: {value:g}% of {count}", value, count) for name, value, count in speakers]
        rows.append((system, *own["percent"].quantile(list(_QUANTILES.values())).tolist()))
    caption = f"Over {scores['speaker'].nunique()} speakers"
    return side_by_side(strip_plot(title, strips), table(["system", *_QUANTILES], rows, caption))
