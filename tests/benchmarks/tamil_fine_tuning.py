"""Ten minutes of one Malayalam speaker: the ready model, training on those alone, and `--init tamil`.

python tests/benchmarks/tamil_fine_tuning.py CORPUS SPEAKER WORK

The speaker, whom the ready model must not have heard, has the minutes as train, 30 utterances as dev, and the rest
as test. Each network recognises test's phonemes in a free loop, at the penalty that is best on dev.
"""

import subprocess
import sys
from pathlib import Path

from syllakit.acoustics.model.folder import open_folder
from syllakit.acoustics.model.scorers import NeuralScorer
from syllakit.base.io.tables import read_table, write_table
from syllakit.language.symbols import BREAK
from syllakit.language.tamil.phonotactics import WORD_END
from syllakit.scripting.runtime.script import run_script
from syllakit.search.decoder import Decoder
from syllakit.search.grammars import word_loop
from syllakit.signal.audio.read import read_audio
from syllakit.signal.datadir import read_data_dir
from syllakit.tasks.evaluation.edits import count_edits
from syllakit.utils.split_data_dir import shuffle_key

DEV_UTTERANCES, PENALTIES = 30, (-1.0, -2.0, -3.0, -4.0, -6.0)


def main(corpus: Path, speaker: str, work: Path, *, minutes: float = 10, init: str = "tamil") -> None:
    write_corpus(corpus.resolve(), speaker, minutes, work / "corpus")
    for name, option in [("alone", "--neural"), ("fine_tuned", f"--init={init}")]:
        words = ["run", "tamil_lm", f"--corpus={work / 'corpus'}", f"--work={work / name}", option]
        for stages in (["--stop-stage=5"], ["--stage=13", "--stop-stage=14"]):
            subprocess.run([sys.executable, "-m", "syllakit", *words, *stages], check=True)
    for model in (Path(init), work / "alone/model", work / "fine_tuned/model"):
        dev = accuracies(model, work / "alone/data/dev")
        best = max(dev, key=lambda penalty: dev[penalty].accuracy)
        print(f"{model}: dev {dev[best].accuracy:.1f}; test {accuracies(model, work / 'alone/data/test')[best]}")


def write_corpus(corpus: Path, speaker: str, minutes: float, target: Path) -> None:
    takes = {row.cells["path"]: row.cells for row in read_table(corpus / "index.tsv", ["path", "text", "speaker"])}
    rows, seconds, held = [], 0.0, 0
    for path in sorted((path for path in takes if takes[path]["speaker"] == speaker), key=shuffle_key):
        seconds += read_audio(corpus / path).seconds
        held += seconds > 60 * minutes
        split = "train" if not held else "dev" if held <= DEV_UTTERANCES else "test"
        rows.append((corpus / path, takes[path]["text"], speaker, split))
    write_table(target / "index.tsv", ["path", "text", "speaker", "split"], rows)


def accuracies(model: Path, data: Path) -> dict:
    folder = open_folder(model)
    scorer, language = NeuralScorer(folder), folder.language
    phonemes = {word: entries for word, entries in folder.dictionary.items() if word in language.units()}
    utterances = read_data_dir(data)
    said = [
        [token.removesuffix(WORD_END) for token in language.pronounce(each.text) if token != BREAK]
        for each in utterances
    ]
    scores, counts = [scorer.score_audio(each.load()) for each in utterances], {}
    for penalty in PENALTIES:
        loop = Decoder(word_loop(phonemes, penalty), scorer.compiler)
        heard = [[each.name for each in loop.decode(rows) or []] for rows in scores]
        counts[penalty] = count_edits(zip(said, heard, strict=True))
    return counts


if __name__ == "__main__":
    run_script(main, __doc__)
