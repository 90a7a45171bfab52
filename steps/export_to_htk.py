"""Write a model's tied states as HVite takes them: with a name for every context that the dictionary allows.

HTK cannot splice frames, so for a model with LDA it needs --features, which are written as the Gaussians hear them.

Reads   the layers of MODEL, and --features
Writes  in TARGET: hmmdefs, tiedlist, dict, config and loop; any adaptive.mmf; features/ with feats.scp
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise, product
from pathlib import Path

from syllakit.acoustics.model.folder import ADAPTIVE, SETTINGS, ModelFolder
from syllakit.acoustics.tied.model import TiedModel
from syllakit.acoustics.tied.projection import TRANSFORMED
from syllakit.base.htk.contexts import context_name
from syllakit.base.htk.dictionary import Dictionary
from syllakit.base.htk.hmm_set import Hmm, HmmSet
from syllakit.base.htk.lattice import WordNetwork, loop_of, write_slf
from syllakit.base.htk.mmf_writer import write_hmms
from syllakit.base.htk.parameters import Parameters, read_parameters, write_parameters
from syllakit.base.io.files import copy_file, write_lines
from syllakit.errors import bad_file
from syllakit.language.symbols import SHORT_PAUSE, SILENCE, SILENCE_WORD
from syllakit.scripting.runtime.script import run_script
from syllakit.steps._folders import feature_files, feature_name, write_feature_index


def export_to_htk(model: Sequence[Path], target: Path, *, features: Path | None = None) -> None:
    if (target / SETTINGS).exists() or (features and features.resolve() == (target / "features").resolve()):
        raise bad_file(target, "holds a model or the features, which would be overwritten; choose another folder")
    folder = ModelFolder(model).with_tied_states()
    tied = folder.acoustic
    assert isinstance(tied, TiedModel)
    hmms = _with_every_context(tied, folder.dictionary)
    write_hmms(hmms, target / "hmmdefs", target / "tiedlist", binary=True)
    if folder.two_pass:
        adaptive = replace(folder.two_pass.adaptive.hmms, hmms=hmms.hmms, macros=hmms.macros)
        write_hmms(adaptive, target / ADAPTIVE, binary=True)
    copy_file(folder.path("dict"), target / "dict")
    write_lines(target / "config", [f"TARGETKIND = {hmms.kind}", "FORCECXTEXP = T", "ALLOWXWRDEXP = T"])
    write_word_loop(target / "loop", folder.dictionary)
    if features:
        files = feature_files(features)
        for key, path in files.items():
            stored = read_parameters(path)
            if tied.projection:
                stored = Parameters(tied.frames(stored), stored.period, TRANSFORMED)
            write_parameters(target / "features" / feature_name(key), stored)
        write_feature_index(target / "features", list(files), [])


def write_word_loop(path: Path, dictionary: Dictionary) -> None:
    """Any words between two silences. With cross-word contexts, HVite refuses a loop that lacks those."""
    loop = loop_of(list(dictionary))
    words = list(loop.words)
    words[loop.starts[0]] = SILENCE_WORD
    words[loop.ends[0]] = SILENCE_WORD
    write_slf(path, WordNetwork(words, loop.links))


def _with_every_context(model: TiedModel, dictionary: Dictionary) -> HmmSet:
    """The first context that has some states names their HMM, and the others borrow it. Units that borrow come last."""
    names: dict[Hmm, str] = {model.hmms.hmms[unit]: unit for unit in (SILENCE, SHORT_PAUSE)}
    borrowed = {}
    for left, unit, right in sorted(possible_contexts(dictionary), key=lambda each: each[1] in model.hmms.borrowed):
        name = context_name(left, unit, right)
        physical = names.setdefault(model.contexts.hmm(left or SILENCE, unit, right or SILENCE), name)
        if physical != name:
            borrowed[name] = physical
    transitions = {("t", hmm.transitions): f"T_{unit}" for unit, hmm in model.hmms.hmms.items()}
    hmms = {name: hmm for hmm, name in names.items()}
    return replace(model.hmms, hmms=hmms, borrowed=borrowed, macros=model.hmms.macros | transitions)


def possible_contexts(dictionary: Dictionary) -> Iterator[tuple[str, str, str]]:
    """Each unit between its possible neighbours. At the edge of a network, a neighbour is ""."""
    entries = ([unit for unit in each.units if unit != SHORT_PAUSE] for own in dictionary.values() for each in own)
    spellings = [*filter(None, entries), [""]]
    pairs = {pair for units in spellings for pair in pairwise(units)}
    pairs.update(product({units[-1] for units in spellings}, {units[0] for units in spellings}))
    lefts, rights = defaultdict(list), defaultdict(list)
    for first, second in sorted(pairs):
        rights[first].append(second)
        lefts[second].append(first)
    for unit in sorted(lefts.keys() - {SILENCE, ""}):
        yield from product(lefts[unit], [unit], rights[unit])


if __name__ == "__main__":
    run_script(export_to_htk, __doc__)
