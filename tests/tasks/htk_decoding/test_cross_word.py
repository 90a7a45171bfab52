"""Against HVite, with a model in which contexts across words decide what is heard."""

import os
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from syllakit.base.htk.contexts import context_name
from syllakit.base.htk.dictionary import read_dictionary
from syllakit.base.htk.hmm_set import Hmm
from syllakit.base.htk.kinds import Kind
from syllakit.base.htk.labels import read_mlf
from syllakit.base.htk.mmf_writer import write_hmms
from syllakit.base.htk.parameters import Parameters, write_parameters
from syllakit.steps.export_to_htk import write_word_loop
from tests.helpers import cli, cli_json, random_hmms, write

CONFIG = "TARGETKIND = USER\nFORCECXTEXP = T\nALLOWXWRDEXP = T\n"


def write_model(folder, lefts, rights):
    hmms, random = random_hmms(0, {"a": 2, "b": 2, "c": 2, "spare": 20}), np.random.default_rng(0)
    models = {name: hmms.hmms[name] for name in ("sil", "sp")}
    for left, unit, right in product(lefts, "abc", rights):
        states = tuple(random.integers(3, hmms.state_count, 2).tolist())
        models[context_name(left, unit, right)] = Hmm(states, hmms.hmms[unit].transitions)
    macros = {("s", state): f"s{state}" for state in range(hmms.state_count)}
    write_hmms(replace(hmms, hmms=models, macros=macros), folder / "hmmdefs", folder / "tiedlist")
    write(folder / "dict", "AB a b sp\nACA a c a sp\nBC b c sp\nBC b c sil\nC c sp\nSIL [] sil\n")
    write(folder / "config", CONFIG)
    write_word_loop(folder / "loop", read_dictionary(folder / "dict"))
    files = [folder / f"u{number}.usr" for number in range(8)]
    for path in files:
        frames = random.normal(0, 1.5, (20, 3)).repeat(2, axis=0).astype(np.float32)
        write_parameters(path, Parameters(frames, 100000, Kind("USER")))
    return files


EVERY = ["", "sil", "a", "b", "c"]


@pytest.mark.skipif(not os.environ.get("HTK_BIN"), reason="HTK is absent; name its folder in HTK_BIN")
@pytest.mark.parametrize(("lefts", "rights"), [(EVERY, EVERY), (EVERY, [""]), ([""], EVERY)])
def test_the_words_and_their_times_are_those_of_hvite(tmp_path, capsys, lefts, rights):
    from tests.base.htk.test_with_htk import htk

    files = write_model(tmp_path, lefts, rights)
    model = ["-C", tmp_path / "config", "-H", tmp_path / "hmmdefs", "-w", tmp_path / "loop", "-p", "-2.0"]
    htk("HVite", *model, "-i", tmp_path / "out", tmp_path / "dict", tmp_path / "tiedlist", *files)
    theirs = [[(each.name, each.end / 1e7) for each in own[0]] for own in read_mlf(tmp_path / "out").values()]
    _, ours = cli_json(capsys, "recognize", tmp_path, *files, "--network", tmp_path / "loop", "--penalty=-2")
    assert [[(word["label"], word["end"]) for word in each["words"]] for each in ours] == theirs
    assert sum(map(len, theirs)) > 1.5 * len(files)


def test_a_context_that_the_list_lacks_is_named(tmp_path, capsys):
    files = write_model(tmp_path, EVERY, EVERY)
    names = set((tmp_path / "tiedlist").read_text().split()) - {"b-c+a", "c"}
    write(tmp_path / "tiedlist", "\n".join(names))
    assert cli("recognize", tmp_path, files[0]) == 1
    assert "need the model 'b-c+a'" in capsys.readouterr().err
