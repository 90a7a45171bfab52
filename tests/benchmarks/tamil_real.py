"""The ready Tamil model's figures on real speech, each with its sample size and a 95% interval.

python tests/benchmarks/tamil_real.py WORK FREQUENCY_LIST [--model tamil] [--split dev]

WORK is the run that made the model, and gives the split and the paper's phases. Its utterances from tamil_numbers are
the number words, and the others Common Voice's sentences. FREQUENCY_LIST has a word and its frequency on each line.
"""

import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy.stats import binomtest

from syllakit import Model, load_model
from syllakit.base.io.files import write_lines
from syllakit.base.io.tables import read_table
from syllakit.language.tamil.language import TamilPhonemes
from syllakit.language.tamil.phonemes import phonemes
from syllakit.language.tamil.text import read_tamil_text
from syllakit.scripting.runtime.jobs import single_threaded
from syllakit.scripting.runtime.script import run_script
from syllakit.signal.datadir import Utterance, read_data_dir
from syllakit.tasks.evaluation.edits import count_edits
from syllakit.tasks.sentence_recognition.recogniser import PHASES, SEARCHES

LANGUAGE = TamilPhonemes(spoken=True)
RIVALS, DRAWS = 3500, 2000


def main(work: Path, frequency_list: Path, *, model: str = "tamil", split: str = "test") -> None:
    opened, utterances = load_model(model), read_data_dir(work / "data" / split)
    numbers = [each for each in utterances if "tamil_numbers" in each.audio.parts]
    sentences = [each for each in utterances if each not in numbers]
    with tempfile.TemporaryDirectory() as folder, single_threaded():
        measure_phrases(opened, numbers, sentences, frequency_list, Path(folder))
        measure_keywords(opened, sentences)
        said = [words_of(each.text) for each in sentences]
        show_errors("recognize", said, [opened.recognize(each.audio).text.split() for each in sentences])
    for system in [*PHASES, *SEARCHES, "correction/bigram", "correction/trigram"]:
        path = work / "exp" / system / ("" if "/" in system else split) / "hypotheses.tsv"
        if path.exists() and (split == "test" or "/" not in system):
            heard = {row.cells["utterance"]: row.cells["heard"].split() for row in read_table(path, ["utterance"])}
            show_errors(system, said, [heard[each.id] for each in sentences])


def measure_phrases(
    model: Model, numbers: Sequence[Utterance], sentences: Sequence[Utterance], frequency_list: Path, folder: Path
) -> None:
    own, weights = sorted({each.text for each in numbers}), read_tamil_text([frequency_list]).listed
    common = [word for word in sorted(weights, key=weights.__getitem__, reverse=True) if word not in own][:RIVALS]
    for name, phrases in [("own", own), ("hidden", own + common), ("few", common[1000::125])]:
        write_lines(folder / name, phrases)
    for name, title in [("own", f"from their own {len(own)}"), ("hidden", f"among {RIVALS} common words")]:
        model.recognize(numbers[0].audio, phrases=folder / name)  # Compiling the list is not timed.
        started = time.process_time()
        heard = [model.recognize(each.audio, phrases=folder / name) for each in numbers]
        milliseconds = 1000 * (time.process_time() - started) / len(numbers)
        pairs = list(zip(numbers, heard, strict=True))
        show_share(f"Number words {title}", [take.text == answer.text for take, answer in pairs])
        show_share("  first of the alternatives", [take.text == answer.alternatives[0].text for take, answer in pairs])
        sure = [take.text == answer.text for take, answer in pairs if answer.alternatives[0].confidence >= 0.9]
        show_share("  right, of those at a confidence of 0.9 or more", sure)
        print(f"  {milliseconds:.0f} ms of one core a phrase")
    for title, takes, name in [
        ("Number words, 20 others", numbers, "few"),
        ("Sentences, the numbers", sentences, "own"),
    ]:
        show_share(
            f"{title} listed: refused", [not model.recognize(each.audio, phrases=folder / name).text for each in takes]
        )


def measure_keywords(model: Model, sentences: Sequence[Utterance]) -> None:
    """Every word of three syllables or more, sought in every sentence."""
    words = sorted({word for each in sentences for word in words_of(each.text)})
    keywords = [word for word in words if len(LANGUAGE.syllables(LANGUAGE.pronounce(word))) >= 3]
    found, alarms, seconds = [], 0, 0.0
    for each in sentences:
        spotted, said = model.spot(each.audio, keywords), words_of(each.text)
        hits = {hit.keyword for hit in spotted.hits}
        found += [word in hits for word in said if word in keywords]
        alarms += sum(word not in "".join(said) for word in hits)
        seconds += spotted.duration
    show_share(f"Keywords found, of a list of {len(keywords)}", found)
    print(
        f"  {alarms} false alarms in {seconds:.0f} s: {alarms / len(keywords) / seconds * 3600:.2f} an hour a keyword"
    )


def words_of(text: str) -> list[str]:
    return [word for word, _ in LANGUAGE.labels(text)]


def show_share(title: str, marks: Sequence[bool]) -> None:
    if marks:
        low, high = binomtest(sum(marks), len(marks)).proportion_ci(method="wilson")
        print(f"{title}: {sum(marks)} of {len(marks)}, {np.mean(marks):.1%} ({low:.0%} to {high:.0%})")


def show_errors(title: str, said: Sequence[list[str]], heard: Sequence[list[str]]) -> None:
    """The intervals are from a bootstrap over the sentences."""
    draws, shown = np.random.default_rng(0).integers(len(said), size=(DRAWS, len(said))), []
    for name, split in [("phonemes", phonemes), ("words", lambda word: [word])]:
        pairs = [
            [[part for word in text for part in split(word)] for text in pair] for pair in zip(said, heard, strict=True)
        ]
        sizes = np.array([len(reference) for reference, _ in pairs])
        right = np.array([count_edits([pair]).accuracy for pair in pairs]) * sizes
        figures = np.r_[
            right.sum() / sizes.sum(), np.percentile(right[draws].sum(1) / sizes[draws].sum(1), [2.5, 97.5])
        ]
        figures, kind = (figures, "right") if name == "phonemes" else (100 - figures[[0, 2, 1]], "wrong")
        shown.append("{:.1f}% ({:.0f} to {:.0f})".format(*figures) + f" of {sizes.sum()} {name} {kind}")
    print(f"{title}, {len(said)} sentences: {'; '.join(shown)}")


if __name__ == "__main__":
    run_script(main, __doc__)
