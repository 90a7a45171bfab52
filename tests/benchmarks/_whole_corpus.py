"""Wall-clock times on two cores: whole recipes, and Baum-Welch passes over the corpus's `train`."""

import json
import re
import shutil
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path

from _measuring import Figure, Inputs, syllakit, wall_seconds
from joblib.externals.loky import get_reusable_executor

from syllakit.acoustics.hmm.acoustic import BEAMS
from syllakit.acoustics.hmm.reestimate import reestimate
from syllakit.base.htk.mmf_reader import read_hmms
from syllakit.base.htk.mmf_writer import write_hmms
from syllakit.language.symbols import BREAK
from syllakit.scripting.runtime.jobs import map_batches
from syllakit.steps._folders import labelled_features
from syllakit.steps._passes import Example, run_pass


def _run_thesis(inputs: Inputs, *options: object) -> float:
    return syllakit(
        "run", "mandarin_kws", "--corpus", inputs.corpus, "--work", inputs.work / "thesis", "--nj", 2, *options
    ).seconds


def thesis(inputs: Inputs) -> Iterator[Figure]:
    name = "The thesis's stages on the corpus"
    if (inputs.work / "thesis").exists():
        yield Figure(name, None, note=f"not measured: {inputs.work / 'thesis'} exists; choose another --work")
        return
    seconds = _run_thesis(inputs)
    results = json.loads((inputs.work / "thesis/results.json").read_text())
    yield Figure(name, seconds / 60, "minutes", f"keyword Top-1 {results['keyword_top1']}")


def demos(inputs: Inputs) -> Iterator[Figure]:
    """As after an installation: nothing is compiled."""
    command = ("run", "--work", inputs.folder / "demos", "--nj", 2)
    seconds = syllakit(*command, NUMBA_CACHE_DIR=inputs.folder / "compiled").seconds
    yield Figure("The three demos", seconds / 60, "minutes", "compilation included")


@cache
def _examples(inputs: Inputs) -> list[Example]:
    """Those that HTK's dictionary can spell. Its model is laid out as a pass wants it."""
    _run_thesis(inputs, "--stop-stage", 4)
    for source, name in [(inputs.units, "hmmlist"), (inputs.reference / "train/dict", "dict")]:
        shutil.copyfile(source, inputs.folder / name)
    write_hmms(read_hmms(inputs.definitions, inputs.units), inputs.folder / "hmmdefs", binary=True)
    found = labelled_features(inputs.work / "thesis/exp/labels/train", inputs.work / "thesis/exp/features/train")
    return [Example(key, *pair) for key, pair in found.items() if set(pair[1]) <= {BREAK, *inputs.dictionary}]


def _pass(inputs: Inputs, examples: list[Example], nj: int) -> float:
    """From reading the model to writing the next. It gives the log-likelihood."""
    definitions = inputs.folder / "hmmdefs"
    definitions.touch()  # So that every job reads it again.
    model = read_hmms(definitions, inputs.units)
    sums, _ = run_pass(model, definitions, inputs.folder, examples, BEAMS, is_flat=False, nj=nj, title="a pass")
    updated = reestimate(model, sums, min_occupancy=2.0, min_probability=1e-4, variance_prior=0.0)
    write_hmms(updated, inputs.folder / "next.mmf", binary=True)
    return sums.log_likelihood


def two_jobs(inputs: Inputs) -> Iterator[Figure]:
    examples = _examples(inputs)
    for nj in (1, 2):
        _pass(inputs, examples[:400], nj)
    turns = [[wall_seconds(partial(_pass, inputs, examples, nj)) for nj in (1, 2)] for _ in range(2)]
    (one, alone), (two, together) = (min(side) for side in zip(*turns, strict=True))
    note = f"{one:.1f} and {two:.1f} s a pass; {'the same' if alone == together else 'another'} likelihood"
    yield Figure("Two jobs against one", one / two, "times", note, agrees=alone == together)
    # Two cores that share their arithmetic units or their clock cannot give twice the work.
    share = partial(_pass_alone, inputs, examples[:1500])
    single, double = (max(map_batches(share, range(count), size=1, nj=2, title="")) for count in (1, 2))
    yield Figure("  two separate passes at once", 2 * single / double, "times", "what this machine allows")


def _pass_alone(inputs: Inputs, examples: list[Example], _: object) -> float:
    definitions = inputs.folder / "hmmdefs"
    work = partial(run_pass, read_hmms(definitions, inputs.units), definitions, inputs.folder, examples, BEAMS)
    return wall_seconds(partial(work, is_flat=False, nj=1, title=""))[0]


def tenfold_corpus(inputs: Inputs) -> Iterator[Figure]:
    """Each utterance is taken ten times. A job remembers its graph, which a corpus of that size would not allow."""
    examples = _examples(inputs)
    get_reusable_executor().shutdown()  # New jobs have no earlier peak of memory.
    _pass(inputs, examples[:400], 2)
    once, _ = wall_seconds(partial(_pass, inputs, examples, 2))
    small = _peak_of_jobs()
    tenfold, _ = wall_seconds(partial(_pass, inputs, examples * 10, 2))
    large = _peak_of_jobs()
    yield Figure("A pass over ten times the corpus", tenfold / once, "times", f"{once:.1f} and {tenfold:.1f} s")
    yield Figure("  a job's memory", large / small, "times", f"{small} and {large} MB")


def _peak_of_jobs() -> int:
    return max(map_batches(_own_peak, range(50), size=1, nj=2, title=""))


def _own_peak(_: object) -> int:
    return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) >> 10
