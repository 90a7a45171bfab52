"""Make the files of 0.3.0/ with that release (commit e6ed01b) and PyTorch:

    PYTHONPATH=CHECKOUT_OF_0.3.0/src python tests/releases/store.py

work.tar.xz has each recipe's work directory twice: finished, and interrupted in the training of its HMMs. Six short
synthetic recordings stand in for the demo corpus. answers.json is what `program.py` got from the finished models.
"""

import json
import shutil
import tarfile
from pathlib import Path
from unittest.mock import patch

import numpy as np
import soundfile
from program import answers

import syllakit
from syllakit.cli.main import main
from syllakit.local._splits import SYNTHETIC_MARK
from syllakit.local._synthesis import Request, in_a_room, speak
from syllakit.steps import train_hmms

TARGET = Path(__file__).with_name("0.3.0")
HOME = Path("/tmp/syllakit-0.3.0")  # It is written into each wav.scp and feats.scp.

MANDARIN = {"北京大学": "bei3 jing1 da4 xue2", "天气好": "tian1 qi4 hao3"}
TAMIL = {text: text for text in ["நல்ல பழம்", "அவன் வந்தான்"]}
SPEAKERS = [("train", "m1"), ("train", "m2"), ("dev", "m3"), ("test", "m6")]
DEMO_MAKERS = {
    "mandarin_kws": "make_mandarin_demo",
    "tamil_phrases": "make_tamil_phrases_demo",
    "tamil_lm": "make_tamil_lm_demo",
}


def write_corpus(corpus, **_):
    is_mandarin = corpus.parent.name == "mandarin_kws"
    sentences, voice = (MANDARIN, "cmn-latn-pinyin") if is_mandarin else (TAMIL, "ta")
    (corpus / "audio").mkdir(parents=True)
    rows = ["path\tspeaker\tsplit\ttext"]
    for split, speaker in SPEAKERS:
        said = list(sentences.items())
        for number, (text, spoken) in enumerate(said if split == "train" else said[:1]):
            (speech,) = speak([Request(spoken, f"{voice}+{speaker}", rate=230)])
            samples = in_a_room(speech, 25, number).audio.samples
            path = f"audio/{speaker if split == 'train' else split}{number}.wav"
            soundfile.write(corpus / path, (np.round(samples / 256) * 256).astype(np.int16), 16000)  # It packs well.
            rows.append(f"{path}\t{speaker}\t{split}\t{text}")
    files = {SYNTHETIC_MARK: ["This speech is synthesised by eSpeak NG."], "index.tsv": rows}
    if is_mandarin:
        files["keywords.txt"] = ["北京", "天气", "大学生"]
    else:
        files["phrases.txt"] = [*TAMIL, "அவள் வந்தாள்"]
        files["text.txt"] = ["நல்ல பழம் இது", "அவன் நேற்று வந்தான்", "அவள் வந்தாள்", "அவன் பழம் தின்றான்"]
    for name, lines in files.items():
        (corpus / name).write_text("\n".join(lines) + "\n", encoding="utf-8")


def store_runs(recipe, options):
    work = HOME / "finished" / recipe
    command = ["run", recipe, "--work", str(work), *options]
    run_pass = train_hmms.run_pass

    def interrupt_third_pass(*arguments, title, **more):
        if title == "pass 3":
            raise KeyboardInterrupt
        return run_pass(*arguments, title=title, **more)

    with (
        patch(f"syllakit.recipes.{recipe}.stage00_demo.{DEMO_MAKERS[recipe]}", write_corpus),
        patch("syllakit.local._synthesis._MARGIN_SECONDS", (0.08, 0.12)),
        patch.object(train_hmms, "run_pass", interrupt_third_pass),
    ):
        assert main(command) == 130
    shutil.copytree(work, HOME / "unfinished" / recipe)
    assert main(command) == 0


def trim(work):
    """Leave out what is large and made again by any run, and whatever names the checkout."""
    shutil.rmtree(work / "log")
    (work / "report.html").unlink(missing_ok=True)
    path = work / ".syllakit/ledger.json"
    ledger = json.loads(path.read_text())
    ledger["digests"] = {name: digest for name, digest in ledger["digests"].items() if not name.startswith("/")}
    path.write_text(json.dumps(ledger))


def pack(archive):
    """Files of one name lie side by side, so that their copies take no room."""
    files = sorted((path for path in HOME.rglob("*") if path.is_file()), key=lambda path: (path.name, path))
    with tarfile.open(archive, "w:xz", format=tarfile.USTAR_FORMAT, preset=9) as packed:
        for path in files:
            member = tarfile.TarInfo(str(path.relative_to(HOME)))
            member.size = path.stat().st_size
            with path.open("rb") as file:
                packed.addfile(member, file)


def store():
    assert syllakit.__version__ == "0.3.0"
    HOME.mkdir()
    try:
        for recipe, options in json.loads((TARGET / "options.json").read_text()).items():
            store_runs(recipe, options)
        for work in HOME.glob("*/*"):
            trim(work)
        pack(TARGET / "work.tar.xz")
        given = answers(HOME / "finished", HOME)
        lines = [f"{json.dumps(name)}: {json.dumps(part, ensure_ascii=False)}" for name, part in given.items()]
        (TARGET / "answers.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
    finally:
        shutil.rmtree(HOME)


if __name__ == "__main__":
    store()
