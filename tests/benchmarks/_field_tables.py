"""The figures of field.py, from each system's records of the clips."""

from pathlib import Path
from typing import Any

import numpy as np
from _field_speech import CONDITIONS, Clip
from _field_systems import SHERPA_SETTINGS, said_tokens

from syllakit.tasks.evaluation.detection import detection_figures
from syllakit.tasks.evaluation.edits import count_edits
from syllakit.tasks.evaluation.keywords import rank_of, top_n

Heard = list[tuple[Clip, dict[str, Any]]]
_BINS = (0.1, 0.3, 0.5, 0.7, 0.85, 0.95, 1.001)


def having(heard: Heard, key: str, group: str | None = None) -> Heard:
    return [(clip, record) for clip, record in heard if key in record and group in (None, clip.group)]


def percent(values: list[bool]) -> str:
    return f"{100 * np.mean(values):.1f}" if values else "-"


def print_syllables(heard: Heard) -> None:
    figures = []
    for group in (*CONDITIONS, "hsk_woman", "conversation"):
        own = having(heard, "syllables", group)
        pairs = [([token.rstrip("12345") for token in said_tokens(clip.text)], each["syllables"]) for clip, each in own]
        if pairs:
            figures.append(f"{group} {count_edits(pairs).accuracy:.1f}")
    print(f"  syllables: {', '.join(figures)}")
    tones = []
    for clip, record in having(heard, "tones"):
        said = said_tokens(clip.text)
        tones += [
            token.endswith(str(tone)) for token, tone in zip(said, record["tones"] or [0] * len(said), strict=True)
        ]
    if tones:
        print(f"  tones: {percent(tones)}")


def print_alone(heard: Heard) -> None:
    for group in CONDITIONS:
        if found := [record["said"] for _, record in having(heard, "said", group)]:
            changed, added = (
                [not each[kind] for _, each in having(heard, kind, group)] for kind in ("changed", "added")
            )
            refused = f"refused {percent(changed)} with one character changed, {percent(added)} with two added"
            print(f"  one keyword alone, {group}: found {percent(found)} of {len(found)}; {refused}")


def print_commands(heard: Heard) -> None:
    own = having(heard, "commands")
    alarms = [f"{hit} ({clip.group})" for clip, record in own for hit in record["commands"] if hit not in clip.text]
    hours = sum(record["seconds"] for _, record in own) / 3600
    print(
        f"  commands: {len(alarms)} false alarms in {hours:.2f} hours, {len(alarms) / hours:.2f} an hour", *alarms[:12]
    )


def print_names(heard: Heard) -> None:
    for group in CONDITIONS:
        if own := having(heard, "names", group):
            figures = _detection(own)
            usual = figures["at_default_threshold"]
            ranks = [rank_of(clip.name, record["names"]["candidates"]) for clip, record in own if clip.name]
            print(
                f"  names, {group}: found {usual['found']:.1f}, quiet {100 - usual['clips_with_alarm']:.1f};",
                f"found at 95 quiet {figures['keyword_found_at_5pct']:.1f};",
                f"Top-1 {top_n(ranks, 1):.1f}, Top-10 {top_n(ranks, 10):.1f}",
            )


def _detection(own: Heard) -> dict[str, Any]:
    answers = {str(clip.number): clip.name or "" for clip, _ in own}
    return detection_figures(answers, {str(clip.number): record["names"] for clip, record in own}, 1.0)


def print_calibration(heard: Heard) -> None:
    """Over all conditions. Alone, a keyword is as often said as it is a near miss."""
    weights = {"said": 1.0, "changed": 2 / 3, "added": 1 / 3}
    alone = [
        (record[f"{kind}_confidence"], kind == "said", weight)
        for kind, weight in weights.items()
        for _, record in having(heard, f"{kind}_confidence")
    ]
    names = [
        (each["confidence"], each["keyword"] in clip.text, 1.0)
        for clip, record in having(heard, "names")
        for each in record["names"]["candidates"]
    ]
    for title, rows in (("alone", alone), ("names", names)):
        cells = []
        confidence, is_right, weight = np.array(rows, float).reshape(-1, 3).T
        for number in range(1, len(_BINS)):
            if (inside := np.digitize(confidence, _BINS) == number).any():
                said, right = (np.average(each[inside], weights=weight[inside]) for each in (confidence, is_right))
                cells.append(f"{said:.2f}: {right:.2f} of {inside.sum()}")
        if cells:
            print(f"  confidence and share right, {title}: {'; '.join(cells)}")


def sherpa_curve(heard: Heard, group: str) -> list[tuple[float, float]]:
    """For each of its settings, the percentages of clips with an alarm and of names found."""
    own, curve = having(heard, "names_by_setting", group), []
    for setting in range(len(SHERPA_SETTINGS)):
        alarms = [bool(record["names_by_setting"][setting]) for clip, record in own if not clip.name]
        found = [clip.name in record["names_by_setting"][setting] for clip, record in own if clip.name]
        curve.append((100 * float(np.mean(alarms)), 100 * float(np.mean(found))))
    return curve


def found_at(own: Heard, alarms: float) -> float:
    """The percentage of names found when that percentage of the clips without one raise an alarm."""
    answers = {str(clip.number): clip.name or "" for clip, _ in own}
    found = {str(clip.number): record["names"] for clip, record in own}
    return detection_figures(answers, found, 1.0, [alarms / 100 + 1e-9])["detection_curve"][0]["found"]


def print_beside_sherpa(systems: dict[str, Heard], sherpa: Heard) -> None:
    print("names found at sherpa-onnx's shares of alarms, in the clips that it heard; its defaults are first")
    for group in CONDITIONS:
        numbers = {clip.number for clip, _ in having(sherpa, "names_by_setting", group)}
        same = {
            name: [(clip, record) for clip, record in having(heard, "names", group) if clip.number in numbers]
            for name, heard in systems.items()
        }
        for alarms, found in sherpa_curve(sherpa, group):
            ours = [f"{name} {found_at(own, alarms):.1f}" for name, own in same.items()]
            print(f"  {group}, {100 - alarms:.1f} quiet: sherpa-onnx {found:.1f}", *ours, sep=", ")


def plot_curves(path: Path, systems: dict[str, Heard], sherpa: Heard | None) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure, shares = Figure((9, 2.9), layout="constrained"), [0, 1, 2, 3, 5, 7, 10, 15, 20]
    panels = figure.subplots(1, len(CONDITIONS), sharey=True)
    for group, axes in zip(CONDITIONS, panels, strict=True):
        for name, heard in systems.items():
            axes.plot(shares, [found_at(having(heard, "names", group), share) for share in shares], label=name)
        if sherpa:
            axes.plot(*zip(*sorted(sherpa_curve(sherpa, group)), strict=True), "o--", color="0.4", label="sherpa-onnx")
        axes.set(title=group, xlim=(-0.5, shares[-1]), ylim=(0, 100))
        axes.grid(alpha=0.3)
    panels[0].set_ylabel("names found, %")
    panels[0].legend(loc="lower right", fontsize=8)
    figure.supxlabel("clips without a name that raise an alarm, %", fontsize=10)
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "field"}):
        figure.savefig(path, metadata={"Date": None} if path.suffix == ".svg" else None)
