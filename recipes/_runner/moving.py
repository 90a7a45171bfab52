"""A work directory that was copied or moved.

Kaldi's wav.scp and HTK's feats.scp hold absolute paths, so they still name the files of the old place. They are
pointed at the new one, and that change redoes no stage.
"""

from collections.abc import Collection
from pathlib import Path

from syllakit.base.htk.scripts import write_script
from syllakit.recipes._runner.ledger import Ledger
from syllakit.recipes._runner.signatures import input_folders, input_name
from syllakit.signal.datadir import read_map, write_map


def follow_move(ledger: Ledger) -> None:
    if ledger.home == str(ledger.work):
        return
    folders = {folder for record in ledger.stages.values() for folder in input_folders(record.signature)}
    before = {folder: ledger.digest_of_made(folder) for folder in folders}
    try:
        _mend_lists(ledger)
        ledger.home = str(ledger.work)
    finally:  # Some lists may be mended by the time of an interruption.
        ledger.look_again()
        for record in ledger.stages.values():
            for folder in input_folders(record.signature):
                if record.signature[input_name(folder)] == before[folder]:
                    record.signature[input_name(folder)] = ledger.digest_of_made(folder)
        if ledger.stages:
            ledger.save()


def _mend_lists(ledger: Ledger) -> None:
    outputs = set(ledger.all_outputs())
    for name in sorted(outputs):
        if name.endswith("/wav.scp") and (ledger.work / name).exists():
            _mend_recordings(ledger.work / name, ledger, outputs)
        elif name.endswith("/feats.scp") and (ledger.work / name).exists():
            _mend_features(ledger.work / name)


def _mend_recordings(wav_scp: Path, ledger: Ledger, outputs: Collection[str]) -> None:
    recordings = read_map(wav_scp)
    mended = {key: _new_place(path, ledger, outputs) for key, path in recordings.items()}
    if mended != recordings:
        write_map(wav_scp, mended)


def _new_place(recording: str, ledger: Ledger, outputs: Collection[str]) -> str:
    """A recording has moved if a stage wrote it: the demo's, or one that was unpacked. The user's stay."""
    parts = recording.split("/")
    for start in range(1, len(parts)):
        name = "/".join(parts[start:])
        # The corpus may be the demo of another work directory.
        if name in outputs and not any(Path(recording).is_relative_to(corpus) for corpus in ledger.corpus):
            return str(ledger.work / name)
    return recording


def _mend_features(feats_scp: Path) -> None:
    """The files lie beside their list, and utt2file there names them."""
    folder = feats_scp.parent.resolve()
    if (folder / "utt2file").exists():
        write_script(feats_scp, [[folder / name] for name in read_map(folder / "utt2file").values()])
