"""Synthesise Tamil sentences in several voices, with a short silence after each word as the paper's readers left.

The voices of dev and test are not in train, and their sentences are the text's held-out ones. Without --texts,
the text is generated from a small grammar.

Writes  CORPUS/index.tsv, CORPUS/audio, CORPUS/boundaries.tsv (the synthesiser's own times), and CORPUS/text.txt
"""

import random
from collections.abc import Sequence
from pathlib import Path

from syllakit.base.io.files import remove_file, write_lines
from syllakit.base.io.tables import write_table
from syllakit.errors import bad_file
from syllakit.language.tamil.text import read_running_text
from syllakit.local._synthesis import Request, Take, voice_in_turn, write_corpus
from syllakit.local._tamil_demo_text import demo_sentences
from syllakit.local.prepare_tamil_text import split_of
from syllakit.scripting.runtime.script import run_script

BOUNDARIES = "boundaries.tsv"
GENERATED_TEXT = "text.txt"
_SHARES = {"train": 1, "dev": 0.08, "test": 0.2}  # Of --utterances.
_LENGTHS = range(3, 10)  # In words.
_GENERATED = 4000


def make_tamil_lm_demo(corpus: Path, *, utterances: int = 150, texts: Sequence[Path] = (), nj: int = 1) -> None:
    if texts:
        sentences = read_running_text(texts).sentences
        remove_file(corpus / GENERATED_TEXT)
    else:
        sentences = [sentence.split() for sentence in demo_sentences(_GENERATED)]
        write_lines(corpus / GENERATED_TEXT, map(" ".join, sentences))
    chance = random.Random(0)
    takes = []
    for split, share in _SHARES.items():
        own = sorted({" ".join(each) for each in sentences if split_of(each) == split and len(each) in _LENGTHS})
        if not own:
            raise bad_file(texts[0], f"has too few sentences of 3 to 9 words to fill {split}; give a few hundred")
        count = min(max(round(share * utterances), 6), len(own))
        for number, text in enumerate(chance.sample(own, count)):
            voice = voice_in_turn(split, number)
            request = Request(
                text, f"ta+{voice}", chance.randint(150, 200), chance.randint(35, 65), gap=chance.randint(4, 8)
            )
            takes.append(Take(f"audio/{voice}_{number:04}.wav", voice, split, text, request, chance.uniform(20, 30)))
    timed = zip(takes, write_corpus(corpus, takes, nj), strict=True)
    write_table(corpus / BOUNDARIES, ["path", "seconds"], [(take.path, _boundaries(each)) for take, each in timed])


def _boundaries(phonemes: list[tuple[str, float]]) -> str:
    """Where each phoneme starts, and each pause. eSpeak's names for pauses and glides are not letters."""
    times = []
    was_sound = False
    for name, start in phonemes:
        is_sound = any(character.isalpha() or character == "@" for character in name)
        if is_sound or was_sound:
            times.append(f"{start:.3f}")
        was_sound = is_sound
    return " ".join(dict.fromkeys(times))


if __name__ == "__main__":
    run_script(make_tamil_lm_demo, __doc__)
