"""How fast syllakit is: beside HTK 3.4.1 and kaldi-native-fbank, and by itself.

HTK_BIN=htk/bin python tests/benchmarks/speed.py [--only PART...] [--clips N] [--work DIR]

The parts are features, training, decoding, scoring, start, recipes, jobs and scale. --shared holds htk_reference/ and
data/common_voice_zh/. --work keeps the recipes' runs. The exit status is 1 if our output disagrees with a peer's.
It needs Linux and two cores with nothing else to do. HVite is slow: fewer --clips shorten the first three parts,
but give more weight to reading the model.
"""

import os
import tempfile
from collections.abc import Sequence
from pathlib import Path

import _beside_peers
import _by_itself
import _whole_corpus
from _measuring import Inputs

from syllakit.errors import SyllakitError, bad_file, suggest
from syllakit.scripting.runtime.jobs import single_threaded
from syllakit.scripting.runtime.script import run_script

SHARED = Path(os.environ.get("SYLLAKIT_SHARED", Path(__file__).resolve().parents[3] / "shared"))
PARTS = {
    "features": [_beside_peers.features, _beside_peers.kaldi_features],
    "training": [_beside_peers.baum_welch, _beside_peers.alignment],
    "decoding": [_beside_peers.syllable_loop, _beside_peers.keywords],
    "scoring": [_by_itself.gaussians, _by_itself.ready_model],
    "start": [_by_itself.start_up],
    "recipes": [_whole_corpus.thesis, _whole_corpus.demos],
    "jobs": [_whole_corpus.two_jobs],
    "scale": [_whole_corpus.tenfold_corpus, _by_itself.huge_list],
}


def main(
    *, only: Sequence[str] = tuple(PARTS), shared: Path = SHARED, work: Path | None = None, clips: int = 517
) -> None:
    if unknown := [part for part in only if part not in PARTS]:
        raise SyllakitError(f"there is no part '{unknown[0]}'; {suggest(unknown[0], PARTS)}")
    reference = shared.resolve() / "htk_reference"
    corpus = shared.resolve() / "data/common_voice_zh"
    for needed in (reference, corpus):
        if not needed.is_dir():
            raise bad_file(needed, "no such folder; check --shared")
    disagreeing = []
    with tempfile.TemporaryDirectory() as folder, single_threaded():
        inputs = Inputs(reference, corpus, Path(folder), (work or Path(folder)).resolve(), clips)
        for measure in (measure for part in only for measure in PARTS[part]):
            for figure in measure(inputs):
                print(figure, flush=True)
                if not figure.agrees:
                    disagreeing.append(figure.name)
    if disagreeing:
        raise SyllakitError(f"the outputs disagree: {'; '.join(disagreeing)}")


if __name__ == "__main__":
    run_script(main, __doc__)
