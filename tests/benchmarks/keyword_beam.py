"""What the beam costs the base system on the test trials of a finished mandarin_kws run.

python tests/benchmarks/keyword_beam.py WORK
"""

from pathlib import Path

from syllakit.evaluation.keywords import rank_of, top_n
from syllakit.runtime.script import run_script
from syllakit.steps._spotting import read_trials, run_spotters


def main(work: Path, *, nj: int = 1) -> None:
    exp, variants = work / "exp", {"default beam": {}, "unpruned": {"beam": float("inf")}}
    answers = {key: wanted for key, wanted in read_trials(exp / "trials/test.tsv").items() if wanted}
    inputs = (exp / "trials/keywords.tsv", exp / "features/test", None, [exp / "hmms", exp / "base/dev"])
    for name, found in zip(variants, run_spotters(list(answers), *inputs, list(variants.values()), nj), strict=True):
        ranks = [rank_of(wanted, found[key]["candidates"]) for key, wanted in answers.items()]
        print(f"{name:14}Top-1 {top_n(ranks, 1)}  Top-10 {top_n(ranks, 10)}")


if __name__ == "__main__":
    run_script(main, __doc__)
