"""Tie cross-word triphones with HHEd, and decode test with them by HVite and by `syllakit recognize`.

HTK_BIN=... python tests/benchmarks/cross_word.py WORK SCRATCH

WORK is a finished run of mandarin_kws. The times are the CPU seconds of the whole commands.
"""

import json
import os
import resource
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from syllakit.acoustics.hmm.acoustic import AcousticModel
from syllakit.acoustics.model.folder import ModelFolder
from syllakit.base.htk.contexts import context_name
from syllakit.base.htk.dictionary import write_dictionary
from syllakit.base.htk.hmm_set import HmmSet
from syllakit.base.htk.labels import Label, read_mlf, write_mlf
from syllakit.base.htk.mmf_reader import read_hmms
from syllakit.base.htk.mmf_writer import write_hmms
from syllakit.base.htk.trees import LEFT
from syllakit.base.io.files import write_lines
from syllakit.scripting.runtime.script import run_script
from syllakit.steps._folders import feature_files
from syllakit.steps._trees import make_questions
from syllakit.steps.export_to_htk import possible_contexts, write_word_loop

QUIET = ("sil", "sp")


def run(*words: object) -> tuple[str, float]:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(done.stdout[-2000:] + done.stderr[-2000:])
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return done.stdout, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def htk(tool: str, *words: object) -> float:
    return run(Path(os.environ["HTK_BIN"], tool), *words)[1]


def single_gaussians(model: AcousticModel) -> HmmSet:
    """A unit that borrowed an HMM gets one of its own, and only silence shares a state."""
    hmms = model.hmms
    weights = hmms.weights[:, None]
    means = np.add.reduceat(weights * hmms.means, hmms.offsets[:-1])
    variances = np.add.reduceat(weights * (hmms.variances + hmms.means**2), hmms.offsets[:-1]) - means**2
    shape = {"offsets": np.arange(len(means) + 1), "weights": np.ones(len(means)), "borrowed": {}}
    return replace(hmms, hmms=hmms.units, means=means, variances=variances, **shape)


def in_context(labels: list[Label]) -> list[Label]:
    units = ["sil", *(each.name for each in labels if each.name != "sp"), "sil"]
    names = map(context_name, units, units[1:], units[2:])
    spelt = []
    for label in labels:
        name = label.name if label.name == "sp" else next(names)
        spelt.append(Label(label.name if label.name in QUIET else name))
    return spelt


def tie_with_hhed(work: Path, utterances: int, mixtures: int) -> None:
    """In the current folder."""
    model = ModelFolder([work / "exp/hmms"])
    hmms = single_gaussians(model.acoustic)
    write_hmms(hmms, Path("hmmdefs"), Path("units"))
    aligned = list(read_mlf(work / "exp/alignment/train/units.mlf").items())
    aligned = [(name, own) for name, own in aligned if own[0][-1].name != "sp"]  # HERest cannot end there.
    labels = {name: [in_context(own[0])] for name, own in aligned[:: max(len(aligned) // utterances, 1)]}
    write_mlf(Path("train.mlf"), labels)
    write_lines(Path("train.scp"), (f"{work}/exp/features/train/{Path(name).stem}.htk" for name in labels))
    seen = {label.name for own in labels.values() for label in own[0]}
    write_lines(Path("seen"), sorted(seen))
    units = sorted({name.partition("-")[2].partition("+")[0] for name in seen} - {""})
    dictionary = {word: own for word, own in model.dictionary.items() if set(own[0].units) <= {*units, *QUIET}}
    every = {context_name(*each) for each in possible_contexts(dictionary)}
    write_lines(Path("every"), sorted(every | set(QUIET)))
    write_lines(Path("load.cfg"), [f"TARGETKIND = {hmms.kind}"])
    write_lines(Path("config"), [f"TARGETKIND = {hmms.kind}", "FORCECXTEXP = T", "ALLOWXWRDEXP = T"])
    write_dictionary(Path("dict"), dictionary)

    def edit(commands: list[str], model_list: str) -> None:
        write_lines(Path("edit.hed"), commands)
        htk("HHEd", "-B", "-H", "hmmdefs", "-w", "hmmdefs", "edit.hed", model_list)

    def train(model_list: str) -> None:
        data = ["-C", "load.cfg", "-I", "train.mlf", "-S", "train.scp", "-t", "150.0", "150.0", "600.0"]
        htk("HERest", "-B", *data, "-m", "1", "-s", "stats", "-H", "hmmdefs", model_list)

    edit(["CL seen", *(f'TI T_{unit} {{("*-{unit}+*").transP}}' for unit in units)], "units")
    train("seen")
    commands = ["RO 60.0 stats"]
    for name, side, members in make_questions(model.language, [*units, "sil"], None):
        if patterns := ",".join(f'"{unit}-*"' if side == LEFT else f'"*+{unit}"' for unit in sorted(members)):
            commands.append(f'QS "{name}" {{ {patterns} }}')
    for unit in units:
        for state in range(2, 2 + len(hmms.hmms[unit].states)):
            commands.append(f'TB 200.0 "ST_{unit}_{state}_" {{("*-{unit}+*").state[{state}]}}')
    edit([*commands, "AU every", "CO tiedlist"], "seen")
    edit([f"MU {mixtures} {{*.state[2-6].mix}}"], "tiedlist")
    train("tiedlist")
    write_word_loop(Path("loop"), dictionary)


def main(
    work: Path,
    scratch: Path,
    *,
    utterances: int = 600,
    mixtures: int = 4,
    sentences: int = 50,
    penalty: float = -30.0,
    beam: float = 120.0,
) -> None:
    work = work.resolve()
    scratch.mkdir(parents=True, exist_ok=True)
    os.chdir(scratch)
    if not Path("loop").exists():
        tie_with_hhed(work, utterances, mixtures)
    files = list(feature_files(work / "exp/features/test").values())
    files = files[:: len(files) // sentences][:sentences]
    search = ["-C", "config", "-H", "hmmdefs", "-w", "loop", "-p", penalty, "-t", beam]
    their_seconds = htk("HVite", *search, "-i", "hvite.mlf", "dict", "tiedlist", *files)
    theirs = {Path(name).stem: [each.name for each in own[0]] for name, own in read_mlf(Path("hvite.mlf")).items()}
    search = ["--network=loop", f"--penalty={penalty}", f"--beam={beam}", "--json"]
    output, our_seconds = run(sys.executable, "-m", "syllakit", "recognize", ".", *files, *search)
    ours = {Path(each["audio"]).stem: each["text"].split() for each in map(json.loads, output.splitlines())}
    print(f"{sum(ours[key] == theirs.get(key) for key in ours)} of {len(files)} sentences are identical")
    print(f"{read_hmms(Path('hmmdefs')).state_count} tied states")
    print(f"HVite {their_seconds:.1f} s, syllakit {our_seconds:.1f} s")


if __name__ == "__main__":
    run_script(main, __doc__)
