"""Run HTK's programs on the files of inputs.py, and keep what they write in outputs/.

    HTK_BIN=FOLDER python -m tests.base.htk.recorded.record

The files that are there now are those of HTK 3.4.1.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.base.htk.recorded.inputs import CONFIGS, PENALTY, SENTENCES, write_inputs

OUTPUTS = Path(__file__).with_name("outputs")


def record(programs, folder):
    """Names are relative to `folder`, so that no output holds a path of this machine."""

    def htk(command, keep=""):
        """Gives the lines of its output that hold `keep`."""
        program, *words = command.split()
        done = subprocess.run([programs / program, *words], cwd=folder, capture_output=True, text=True, check=False)
        if done.returncode:
            sys.exit(f"{command}\n{done.stdout}{done.stderr}")
        return "".join(f"{line.strip()}\n" for line in done.stdout.splitlines() if keep in line)

    out = folder / "out"
    out.mkdir()
    for name in CONFIGS:
        htk(f"HCopy -C {name}.cfg a.wav out/{name}.htk")
    files = " ".join(f"{name}.usr" for name in SENTENCES)
    likelihood = htk(f"HERest -T 1 -m 1 -I units.mlf -H hmmdefs -M out hmmlist {files}", "log prob per frame")
    (out / "herest.txt").write_text(likelihood)
    htk(f"HVite -a -m -I words.mlf -H hmmdefs -l * -i out/aligned.mlf dict hmmlist {files}")
    htk(f"HVite -w loop -p {PENALTY} -H hmmdefs -l * -i out/recognised.mlf dict hmmlist {files}")
    (out / "hresults.txt").write_text(htk("HResults -I said.mlf letters heard.mlf", "[H="))
    shutil.copytree(out, OUTPUTS, dirs_exist_ok=True)


if __name__ == "__main__":
    if not os.environ.get("HTK_BIN"):
        sys.exit("name the folder of HTK's programs in HTK_BIN")
    with tempfile.TemporaryDirectory() as temporary:
        record(Path(os.environ["HTK_BIN"]).resolve(), write_inputs(Path(temporary)))
