"""The model after each finished training pass, so that a run that is cut short loses one pass at most."""

import hashlib
import logging
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from syllakit.base.htk.hmm_set import HmmSet
from syllakit.base.htk.mmf_writer import write_hmms
from syllakit.base.io.files import read_bytes, read_json, remove_file, write_json

log = logging.getLogger(__name__)


def signature(settings: object, files: Iterable[Path]) -> str:
    """A digest of the settings' `repr` and of the files' content."""
    digest = hashlib.sha1(repr(settings).encode())
    for path in files:
        digest.update(read_bytes(path))
    return digest.hexdigest()


def digest_of_hmms(hmms: HmmSet) -> str:
    arrays = [hmms.offsets, hmms.weights, hmms.means, hmms.variances, *hmms.transitions]
    return signature([hmms.hmms, hmms.borrowed, [array.tobytes() for array in arrays]], [])


class Checkpoints:
    """Earlier passes count only if they had the same `settings` and the same content in `files`."""

    def __init__(self, folder: Path, settings: object, files: Iterable[Path]) -> None:
        made_from = signature(settings, files)
        self._folder = folder
        self._path = folder / "training.json"
        self.model_list = folder / "hmmlist"
        self.record: dict[str, Any] = read_json(self._path) if self._path.exists() else {}
        if self.record.get("signature") == made_from and self.latest.exists() and self.model_list.exists():
            log.info(f"  going on after pass {self.passes}")
        else:
            remove_file(self._path)
            self.record = {"signature": made_from, "passes": []}

    @property
    def passes(self) -> int:
        return len(self.record["passes"])

    @property
    def latest(self) -> Path:
        """Two files take turns, so that the last finished pass is never overwritten."""
        return self._folder / f"checkpoint{self.passes % 2}.mmf"

    def save(self, model: HmmSet, finished_pass: dict[str, float] | None = None) -> None:
        if finished_pass:
            self.record["passes"].append(finished_pass)
        write_hmms(model, self.latest, self.model_list, binary=True)
        write_json(self._path, self.record)
