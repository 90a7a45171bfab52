"""Which of the data directories in a Kaldi recipe's data/ are its splits, and which are copies of them."""

import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from syllakit.base.split_names import is_split, split_named
from syllakit.errors import SyllakitError
from syllakit.local._corpus import HELD_OUT_FIRST, PASSED_OVER, Corpus
from syllakit.signal.datadir import SPLITS, read_map_lines

_PIECES = re.compile(r"split\d+(utt)?")  # Kaldi's own, one for each job.
_COPY_ENDINGS = re.compile(r"(_(sp|vp|rvb\d*|aug|hires|mfcc|fbank|plp|nopitch|pitch|cleaned|reseg|max\d+|comb))+")
_PERTURBATION = re.compile(r"^((sp\d[\d.]*|rev\d+|reverb\d*|noise|music|babble)[-_])+|(-(reverb|noise|music|babble))+$")


class _Original(NamedTuple):
    """An utterance as it was before any perturbation."""

    id: str
    speaker: str
    text: str


def data_folders(corpus: Corpus) -> list[Path]:
    folders = [path.parent for path in corpus.named(r"wav\.scp") if (path.parent / "text").is_file()]
    return [each for each in folders if not any(map(_PIECES.fullmatch, each.relative_to(corpus.folder).parts))]


def choose_folders(corpus: Corpus) -> dict[Path, tuple[str, set[str]]]:
    """The folders to read, each with its split and the ids that are held out elsewhere. The rest are named."""
    originals = {folder: _originals(folder) for folder in data_folders(corpus)}
    splits = {folder: _split_of(folder, corpus) for folder in originals}
    taken: dict[str, set[_Original]] = {split: set() for split in ("", *SPLITS)}
    chosen: dict[Path, tuple[str, set[str]]] = {}

    def rank(folder: Path) -> tuple[int, int, bool, bool, int, int]:
        """What is held out comes first, and an original before its copies."""
        return (
            HELD_OUT_FIRST.index(splits[folder]),
            len(folder.parts),
            not is_split(folder.name),
            _is_perturbed(originals[folder]),
            -len(originals[folder]),
            len(folder.name),
        )

    for folder in sorted(originals, key=rank):
        split = splits[folder]
        own = set(originals[folder].values())
        # Such as data/local/train, from which data/train was made.
        is_deeper = any(splits[other] == split and len(other.parts) < len(folder.parts) for other in chosen)
        if is_deeper or _has_original(folder, splits) or (own and own <= taken[split]):
            corpus.warn(PASSED_OVER, folder, "is passed over, as a copy of another folder; to use it, move that away")
        elif not split and taken["train"]:
            corpus.warn(PASSED_OVER, folder, "is passed over, as it is no split; put train, dev or test in its name")
        else:
            # A folder such as all_sp holds perturbed copies of what is held out, whose audio differs.
            may_hold_all = split in ("", "train") and (not is_split(folder.name) or _is_perturbed(originals[folder]))
            held = taken["dev"] | taken["test"] if may_hold_all else set()
            chosen[folder] = split, {key for key, original in originals[folder].items() if original in held}
            taken[split] |= own
    for split in taken:
        names = [str(folder.relative_to(corpus.folder)) for folder in chosen if splits[folder] == split]
        if len(names) > 1:
            pooled = f"{', '.join(sorted(names))} are pooled as {split or 'train'}; move away any that is not"
            corpus.warn("pooled folders", corpus.folder, pooled)
    return chosen


def _split_of(folder: Path, corpus: Corpus) -> str:
    return next(filter(None, map(split_named, reversed(folder.relative_to(corpus.folder).parts))), "")


def _has_original(folder: Path, folders: dict[Path, str]) -> bool:
    siblings = [other.name for other in folders if other.parent == folder.parent]
    return any(folder.name.startswith(name) and _COPY_ENDINGS.fullmatch(folder.name, len(name)) for name in siblings)


def _is_perturbed(originals: dict[str, _Original]) -> bool:
    return any(key != original.id for key, original in originals.items())


def _originals(folder: Path) -> dict[str, _Original]:
    speakers = _entries(folder / "utt2spk")
    originals = {}
    for key, text in _entries(folder / "text").items():
        speaker = _PERTURBATION.sub("", speakers.get(key, ""))
        originals[key] = _Original(_PERTURBATION.sub("", key), speaker, "".join(text.split()))
    return originals


def _entries(path: Path) -> dict[str, str]:
    with suppress(SyllakitError):  # It is listed when the folder is read.
        return {key: rest for _, key, rest in read_map_lines(path, typed=True)}
    return {}
