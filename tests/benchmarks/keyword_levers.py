"""What each part of the neural keyword search gains on dev, in a finished run with --neural.

python tests/benchmarks/keyword_levers.py WORK

It then tries the model's own threshold on test with another list of the same size: runs of 2 to 4 characters, one
from every other transcript of test and the rest from train's.
"""

import random
import re
import tempfile
from pathlib import Path

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.base.io.files import write_lines
from syllakit.scripting.runtime.script import run_script
from syllakit.signal.datadir import read_data_dir
from syllakit.steps._spotting import read_trials, run_spotters
from syllakit.tasks.evaluation.detection import detection_figures
from syllakit.tasks.evaluation.keywords import rank_of, top_n
from syllakit.tasks.spotting.lists import read_keywords
from syllakit.tasks.spotting.settings import NeuralSpottingSettings


def main(work: Path, *, nj: int = 1) -> None:
    exp, tuned = work / "exp", ModelFolder([work / "model"]).section("neural_spotting", NeuralSpottingSettings)
    # The bonus takes over the usual size of what is left out: one step too short, and 6 nats of rarity.
    plain = {"duration_weight": 0.0, "syllable_bonus": tuned.syllable_bonus - tuned.duration_weight}
    flat = plain | {"rarity_weight": 0.0, "syllable_bonus": plain["syllable_bonus"] + 6 * tuned.rarity_weight}
    variants = {
        "a bonus a syllable": flat | {"tone_weight": 0.0},
        "and tones": flat,
        "and rarity": plain,
        "and durations": {},
    }
    answers, inputs = read_trials(exp / "trials/dev.tsv"), (exp / "inputs/dev", None, [work / "model"])
    runs = run_spotters(list(answers), exp / "trials/keywords.tsv", *inputs, list(variants.values()), nj, "neural")
    for name, found in zip(variants, runs, strict=True):
        ranks = [rank_of(wanted, found[key]["candidates"]) for key, wanted in answers.items() if wanted]
        at_5 = detection_figures(answers, found, 1.0)["keyword_found_at_5pct"]
        print(f"{name:20}Top-1 {top_n(ranks, 1)}  Top-10 {top_n(ranks, 10)}  found at 5% {at_5}", flush=True)
    another_list(work, len(read_keywords(exp / "trials/keywords.tsv")), nj)


def another_list(work: Path, size: int, nj: int) -> None:
    chance, said = random.Random(0), {each.id: each.text for each in read_data_dir(work / "data/test")}

    def drawn(text: str) -> str:
        clause, length = max(re.findall("[\u4e00-\u9fff]*", text), key=len), chance.choice([2, 3, 3, 4])
        return clause[chance.randint(0, max(len(clause) - length, 0)) :][:length]

    listed = {drawn(text) for text in list(said.values())[::2]}
    others = [drawn(each.text) for each in read_data_dir(work / "data/train")]
    listed = sorted(each for each in listed | set(chance.sample(others, max(size - len(listed), 0))) if len(each) > 1)
    with tempfile.TemporaryDirectory() as folder:
        write_lines(keywords := Path(folder, "keywords"), listed)
        (found,) = run_spotters(
            list(said), keywords, work / "exp/inputs/test", None, [work / "model"], [{}], nj, "neural"
        )
    hits = {key: {hit["keyword"] for hit in found[key]["hits"]} for key in said}
    true = {key: [word for word in listed if word in text] for key, text in said.items()}
    for length in (2, 3, 4):
        own = [words[0] in hits[key] for key, words in true.items() if len(words) == 1 and len(words[0]) == length]
        print(f"another list, on test: {sum(own)} of {len(own)} keywords of {length} characters found")
    alarms = [bool(hits[key]) for key, words in true.items() if not words]
    print(f"{sum(alarms)} of {len(alarms)} clips without one of its {len(listed)} raise an alarm")


if __name__ == "__main__":
    run_script(main, __doc__)
