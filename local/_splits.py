"""Turning corpora into data/train, data/dev and data/test."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NoReturn

from syllakit.base.io.files import file_stamp, remove_file, write_json
from syllakit.errors import SyllakitError, bad_file, suggest
from syllakit.language.tamil.script import TAMIL_WORD
from syllakit.language.tamil.words import is_malayalam
from syllakit.local._corpus import PASSED_OVER, Corpus, Lost
from syllakit.local._overlaps import find_overlaps, withhold_speech
from syllakit.scripting.runtime.script import run_script
from syllakit.signal.audio.channels import parse_channel
from syllakit.signal.datadir import (
    SPLITS,
    Skipped,
    Utterance,
    in_speaker_order,
    write_data_dir,
    write_map,
    write_skipped,
)
from syllakit.utils.split_data_dir import hold_out

SYNTHETIC_MARK = "SYNTHETIC"  # A file of this name says that the speech beside it is synthesised.
MADE_AUDIO = "audio"
SUMMARY = "corpus.json"
GIVEN_IDS = "utt2given"  # The corpus's own id, for each that had to change.

log = logging.getLogger(__name__)


def open_corpus(
    folder: Path, scratch: Path, allow_commands: bool = False, channel: str | None = None, nj: int = 1
) -> Corpus:
    """An empty corpus, for a preparer to read `folder` into. Audio that has to be made goes under `scratch`."""
    if not folder.is_dir():
        problem = "is a file; give the folder that holds it" if folder.exists() else "no such folder; check --corpus"
        raise bad_file(folder, problem)
    return Corpus(folder.resolve(), scratch.resolve(), allow_commands, parse_channel(channel), nj)


def write_splits(
    corpora: Sequence[Corpus],
    data: Path,
    held_out_share: float,
    test_speakers: Sequence[str] = (),
    dev_speakers: Sequence[str] = (),
) -> dict[str, Any]:
    """Keep the splits that a corpus gives, and cut those that none gives out of the rest."""
    splits, lost = _gather(corpora, dict.fromkeys(dev_speakers, "dev") | dict.fromkeys(test_speakers, "test"))
    _check_speakers(corpora, test_speakers, dev_speakers)
    skipped = [item for corpus in corpora for item in corpus.skipped]
    for note in (note for corpus in corpora for note in corpus.notes):
        log.warning(f"{note.place}: {note.message}")
        if note.kind == PASSED_OVER:
            skipped.append(Skipped(note.place, note.message))
    skipped += withhold_speech(splits)
    related, left_out = _set_aside_malayalam(splits)
    skipped += left_out
    missing = [split for split in ("test", "dev") if not splits[split]]
    if "test" in missing and any(each.split == "test" for each in lost):
        log.warning("no audio of test can be used, so all of it counts as wrong; restore it, or remove its texts")
        missing.remove("test")
    if related and missing and len(splits["train"]) <= len(missing):
        raise SyllakitError(f"there is too little Tamil for {missing[0]}; add some, or set data.{missing[0]}_speakers")
    if len(splits["train"]) + len(related) <= len(missing):
        raise SyllakitError(f"{corpora[0].folder}: too few utterances to train on; add more, or mark some as train")
    how = _cut_from_train(splits, missing, held_out_share)
    splits["train"] += related

    if missing and any(corpus.repeats_sentences for corpus in corpora):
        skipped += _part_sentences(splits)
    overlaps = find_overlaps(splits)
    for overlap in overlaps:
        log.warning(overlap)
    counted = _lost_from_test(lost, splits)
    splits["test"] += [each.utterance for each in counted]
    # Later stages list what is lost by its id, so it is listed under that here too, and counts once.
    relisted = {each.listed: Skipped(each.utterance.id, ": ".join(each.listed)) for each in counted}
    skipped = [relisted.get(each, each) for each in skipped]
    for split, utterances in splits.items():
        _write_split(data / split, utterances)
    write_skipped(data, skipped)
    sizes = {
        split: {"utterances": len(utterances), "speakers": len({each.speaker for each in utterances})}
        for split, utterances in splits.items()
    }
    summary = {
        "synthetic": any((corpus.folder / SYNTHETIC_MARK).exists() for corpus in corpora),
        "taiwanese": all(corpus.taiwanese for corpus in corpora),
        "splits": how,
    }
    write_json(data / SUMMARY, summary | sizes)
    log.info(f"  {', '.join(f'{len(splits[split])} {split}' for split in SPLITS)} utterances; splits: {how}")
    shared = {"overlaps": [each._asdict() for each in overlaps]}
    return {"synthetic": summary["synthetic"], "corpus": {"splits": how} | sizes | shared}


def _cut_from_train(splits: dict[str, list[Utterance]], missing: list[str], share: float) -> str:
    """Fill the `missing` splits, by speaker if there are enough, and say how it was done."""
    if not missing:
        return "as the corpus gives them"
    by_speaker = len({utterance.speaker for utterance in splits["train"]}) > len(missing)
    for split in missing:
        splits["train"], splits[split] = hold_out(splits["train"], share, by_speaker=by_speaker)
    method = "by speaker" if by_speaker else "by utterance, so the same speakers are in train"
    return f"{' and '.join(reversed(missing))} cut {method}"


def _write_split(folder: Path, utterances: list[Utterance]) -> None:
    ordered = in_speaker_order(utterances)
    write_data_dir(folder, ordered)
    # A recording that is replaced under the same name thus changes its data directory.
    write_map(folder / "utt2stamp", {each.id: file_stamp(each.audio) for each in ordered})
    if renamed := {new.id: old.id for new, old in zip(ordered, utterances, strict=True) if new.id != old.id}:
        write_map(folder / GIVEN_IDS, renamed)
    else:
        remove_file(folder / GIVEN_IDS)


def _gather(corpora: Sequence[Corpus], chosen: dict[str, str]) -> tuple[dict[str, list[Utterance]], list[Lost]]:
    """The utterances of each split, and those without audio. `chosen` has the splits of named speakers."""
    splits: dict[str, list[Utterance]] = {split: [] for split in SPLITS}
    lost = []
    for number, corpus in enumerate(corpora, 1):
        corpus.settle_ids()
        if not corpus.entries:
            first = f" ({': '.join(corpus.skipped[0])})" if corpus.skipped else ""
            raise bad_file(corpus.folder, f"has no usable utterance{first}")
        prefix = f"c{number}-" if len(corpora) > 1 else ""
        for utterance, split in corpus.entries:
            splits[chosen.get(utterance.speaker, split or "train")].append(_prefixed(utterance, prefix))
        for utterance, split, listed in corpus.lost:
            lost.append(Lost(_prefixed(utterance, prefix), chosen.get(utterance.speaker, split), listed))
    return splits, lost


def _prefixed(utterance: Utterance, prefix: str) -> Utterance:
    return replace(utterance, id=prefix + utterance.id, speaker=prefix + utterance.speaker)


def _lost_from_test(lost: Sequence[Lost], splits: dict[str, list[Utterance]]) -> list[Lost]:
    """Those that are marked as test, or whose speaker is in test alone. Each gets an id that is free."""
    speakers = {split: {each.speaker for each in splits[split]} for split in SPLITS}
    test_speakers = speakers["test"] - speakers["dev"] - speakers["train"]
    taken = {each.id.casefold() for split in SPLITS for each in splits[split]}
    is_tamil = any(TAMIL_WORD.search(each.text) for each in splits["train"])
    counted = []
    for each in {each.utterance: each for each in lost}.values():
        utterance = each.utterance
        is_of_test = each.split == "test" if each.split else utterance.speaker in test_speakers
        if is_of_test and not (is_tamil and is_malayalam(utterance.text)):
            while utterance.id.casefold() in taken:
                utterance = replace(utterance, id=f"{utterance.id}-missing")
            taken.add(utterance.id.casefold())
            counted.append(each._replace(utterance=utterance))
    return counted


def _check_speakers(corpora: Sequence[Corpus], test_speakers: Sequence[str], dev_speakers: Sequence[str]) -> None:
    speakers = {utterance.speaker for corpus in corpora for utterance, _ in corpus.entries}
    for setting, named in [("test_speakers", test_speakers), ("dev_speakers", dev_speakers)]:
        if unknown := set(named) - speakers:
            speaker = min(unknown)
            raise SyllakitError(f"{setting}: no corpus has the speaker '{speaker}'; {suggest(speaker, speakers)}")
    if both := set(test_speakers) & set(dev_speakers):
        raise SyllakitError(f"the speaker '{min(both)}' is in both dev_speakers and test_speakers; keep one")


def _set_aside_malayalam(splits: dict[str, list[Utterance]]) -> tuple[list[Utterance], list[Skipped]]:
    """Beside Tamil, Malayalam is only trained on. Take it out of the splits, and return train's and the rest."""
    if not any(TAMIL_WORD.search(each.text) for utterances in splits.values() for each in utterances):
        return [], []
    related = {split: [each for each in splits[split] if is_malayalam(each.text)] for split in SPLITS}
    for split in SPLITS:
        splits[split] = [each for each in splits[split] if not is_malayalam(each.text)]
    reason = "Malayalam that is held out is not used, as the figures are of Tamil alone"
    return related["train"], [Skipped(each.id, reason) for each in related["dev"] + related["test"]]


def _part_sentences(splits: dict[str, list[Utterance]]) -> list[Skipped]:
    """Leave each sentence in one split, unless that would empty another."""
    skipped = []
    held = {utterance.text for utterance in splits["test"]}
    for split in ("dev", "train"):
        if fresh := [each for each in splits[split] if each.text not in held]:
            skipped += [Skipped(each.id, "its sentence is held out") for each in splits[split] if each.text in held]
            splits[split] = fresh
        held |= {utterance.text for utterance in splits[split]}
    return skipped


def run_preparer(read: Callable[[Corpus], None], description: str | None) -> NoReturn:
    """The command line of a script that prepares one layout."""

    def prepare(
        corpus: Path,
        data: Path,
        *,
        held_out_share: float = 0.1,
        allow_commands: bool = False,
        channel: str | None = None,
        nj: int = 1,
    ) -> None:
        opened = open_corpus(corpus, data / MADE_AUDIO, allow_commands, channel, nj)
        read(opened)
        write_splits([opened], data, held_out_share)

    run_script(prepare, description)
