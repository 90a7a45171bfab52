"""Time and memory of `syllakit lm train` for each unit, and its perplexity beside KenLM's on the same ARPA file.

python tests/benchmarks/tamil_models.py WORK
"""

import json
import os
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from syllakit.language.tamil.units import UNITS
from syllakit.scripting.runtime.script import run_script

LM = [sys.executable, "-m", "syllakit", "lm"]
KENLM_MAX_ORDER = 6  # As pip builds it, unless MAX_ORDER is set.


def main(work: Path) -> None:
    train, test = work / "exp/text/train.txt", work / "exp/text/test.txt"
    print("unit         CPU s     MB   perplexity a token   KenLM's")
    with tempfile.TemporaryDirectory() as folder:
        arpa = Path(folder, "model.arpa")
        for name, unit in UNITS.items():
            training = subprocess.Popen([*LM, "train", train, "--unit", name, "-o", arpa], stderr=subprocess.DEVNULL)
            usage = os.wait4(training.pid, 0)[2]
            ours = json.loads(subprocess.check_output([*LM, "perplexity", arpa, test, "--json"]))["per_token"]
            peer = kenlm_perplexity(arpa, test, name, unit.order)
            print(
                f"{name:<12}{usage.ru_utime + usage.ru_stime:6.1f}{usage.ru_maxrss >> 10:7}{ours:21.3f}   {peer}",
                flush=True,
            )


def kenlm_perplexity(arpa: Path, text: Path, unit: str, order: int) -> str:
    if not find_spec("kenlm"):
        return "absent: install the extra `peers`"
    if order > int(os.environ.get("MAX_ORDER", KENLM_MAX_ORDER)):
        return f"needs a build with MAX_ORDER={order}"
    import kenlm

    config = kenlm.Config()
    config.show_progress, config.arpa_complain = False, kenlm.ARPALoadComplain.NONE
    model, logs = kenlm.Model(str(arpa), config), []
    for sentence in subprocess.check_output([*LM, "tokens", arpa, text], encoding="utf-8").splitlines():
        word = []
        for token, (log, _, unknown) in zip([*sentence.split(), "</s>"], model.full_scores(sentence), strict=True):
            word.append(np.nan if unknown else log)
            if unit == "word" or token.startswith(("_", "+", "</s>")):  # A word with an unknown token is left out.
                logs += word * (not np.isnan(sum(word)))
                word = []
    return f"{10 ** -np.mean(logs):.3f}"


if __name__ == "__main__":
    run_script(main, __doc__)
