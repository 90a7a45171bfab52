"""How much better than its best path a lattice can do: the accuracy of the n best and of the whole, by an oracle.

python tests/benchmarks/lattices.py MODEL DATA [--scorer gaussian] [--utterances 100] [--lattice-beam SCORE]

DATA is a data directory of a run. Accuracy is that of the model's own words: toneless syllables, or Tamil words.
"""

import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from syllakit import SyllakitError, load_model
from syllakit.acoustics.model.folder import ModelFolder, find_model
from syllakit.api.model import recogniser_of
from syllakit.language.symbols import BREAK
from syllakit.scripting.runtime.jobs import single_threaded
from syllakit.scripting.runtime.script import run_script
from syllakit.search.lattice import Lattice
from syllakit.signal.datadir import read_data_dir
from syllakit.tasks.common.alternatives import Request
from syllakit.utils.split_data_dir import shuffle_key

DEPTHS = (1, 10, 100)


def main(
    model: str, data: Path, *, scorer: str | None = None, utterances: int = 100, lattice_beam: float | None = None
) -> None:
    opened, folder = load_model(model, scorer=scorer), ModelFolder([find_model(model)])
    said = {}
    for utterance in sorted(read_data_dir(data), key=lambda each: shuffle_key(each.id))[:utterances]:
        with suppress(SyllakitError):  # It cannot be pronounced.
            said[utterance.audio] = words_of(utterance.text, folder)
    recognise = recogniser_of(opened, None, None, Request(lattice=True, lattice_beam=lattice_beam))
    recognise(next(iter(said)), None)  # Compiling is not timed.
    with single_threaded():
        started = time.process_time()
        plain = [opened.recognize(audio) for audio in said]
        halfway = time.process_time()
        found = [recognise(audio, None) for audio in said]
        ended = time.process_time()

    errors = dict.fromkeys([*(f"{depth} best" for depth in DEPTHS), "lattice"], 0)
    same = links = 0
    for words, heard, recognition in zip(said.values(), plain, found, strict=True):
        lattice = recognition.lattice or Lattice.of_choices([], 1)
        best = lattice.best(max(DEPTHS))
        same += any(each.text == heard.text for each in best if each.score > best[0].score - 1e-3)
        wrong = [text_errors(words, each.text.split()) for each in best]
        for depth in DEPTHS:
            errors[f"{depth} best"] += min(wrong[:depth])
        errors["lattice"] += lattice_errors(words, lattice)
        links += sum(bool(link.word.text) for link in lattice.links)
    total, seconds = sum(map(len, said.values())), sum(each.duration for each in plain)
    print(f"{len(said)} utterances, {total} words, {seconds:.0f} s; the best path is the decoder's in {same}")
    print("; ".join(f"{name} {100 - 100 * count / total:.1f}%" for name, count in errors.items()))
    print(f"{links / total:.0f} links a word; {ended - halfway:.1f} s of one core, and {halfway - started:.1f} without")


def words_of(text: str, model: ModelFolder) -> list[str]:
    language = model.language
    if "sentences" in model.settings:
        return [word for word, _ in language.labels(text)]
    return [language.word(token) for token in language.pronounce(text) if token != BREAK]


def after_word(errors: np.ndarray, reference: Sequence[str], word: str) -> np.ndarray:
    """From the fewest errors against each beginning of the reference, to the same with one more word heard."""
    following = errors + 1
    following[1:] = np.minimum(following[1:], errors[:-1] + (np.array(reference) != word))
    deletions = np.arange(len(errors))
    return np.minimum.accumulate(following - deletions) + deletions


def text_errors(reference: Sequence[str], heard: Sequence[str]) -> int:
    errors = np.arange(len(reference) + 1)
    for word in heard:
        errors = after_word(errors, reference, word)
    return int(errors[-1])


def lattice_errors(reference: Sequence[str], lattice: Lattice) -> int:
    """The fewest of any path."""
    at_node = {0: np.arange(len(reference) + 1)}
    for link in lattice.links:
        errors = at_node[link.source]
        if link.word.text:
            errors = after_word(errors, reference, link.word.text)
        at_node[link.target] = np.minimum(errors, at_node.get(link.target, errors))
    return int(at_node[len(lattice.times) - 1][-1])


if __name__ == "__main__":
    run_script(main, __doc__)
