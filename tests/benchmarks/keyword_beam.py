"""What the beam costs the base system, and that with durations, on the test trials of a finished mandarin_kws run.

python tests/benchmarks/keyword_beam.py WORK
"""

from pathlib import Path

from syllakit.scripting.runtime.script import run_script
from syllakit.steps._spotting import read_trials, run_spotters
from syllakit.tasks.evaluation.keywords import rank_of, top_n


def main(work: Path, *, nj: int = 1) -> None:
    exp, variants = work / "exp", {"default beam": {}, "unpruned": {"beam": float("inf")}}
    answers = {key: wanted for key, wanted in read_trials(exp / "trials/test.tsv").items() if wanted}
    base = [exp / "hmms", exp / "base/dev"]
    for system, model in [("base", base), ("durations", [*base, exp / "duration/train", exp / "duration/dev"])]:
        inputs = (exp / "trials/keywords.tsv", exp / "features/test", None, model)
        for name, found in zip(variants, run_spotters([*answers], *inputs, [*variants.values()], nj), strict=True):
            ranks = [rank_of(wanted, found[key]["candidates"]) for key, wanted in answers.items()]
            print(f"{system:11}{name:14}Top-1 {top_n(ranks, 1)}  Top-10 {top_n(ranks, 10)}")


if __name__ == "__main__":
    run_script(main, __doc__)
