"""Synthesise one speaker: rounds of isolated syllables, and phrases that are spoken whole.

The syllables are said slowly in a quiet room. The phrases are faster, at other pitches and in more noise.
They are --phrases, or the paper's 3,500 drawn from --texts, or a hundred generated words.

Writes  CORPUS/round*/, CORPUS/index.tsv with dev and test, and CORPUS/phrases.txt
"""

import random
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from syllakit.base.io.files import write_lines
from syllakit.language.symbols import BREAK
from syllakit.language.tamil.classes import Shape
from syllakit.language.tamil.language import TamilSyllables
from syllakit.language.tamil.text import read_tamil_text
from syllakit.local._synthesis import Request, Take, write_corpus
from syllakit.local._tamil_demo_text import demo_sentences
from syllakit.local.derive_tamil_lists import PAPER_COUNTS, choose_phrases
from syllakit.local.make_prompt_sheet import TONES, Prompt, round_prompts
from syllakit.scripting.runtime.script import run_script
from syllakit.tasks.phrase_recognition.lists import read_phrases

_VOICE = "ta"
_ESPEAK_ONSETS = {"ch": "tS", "j": "dZ", "y": "j"}
_ESPEAK_VOWELS = {  # For each of the two tones.
    "a": ("a:", "V"),
    "e": ("e:", "e"),
    "i": ("i:", "i"),
    "o": ("o:", "o"),
    "u": ("u:", "U"),
    "ai": ("aI", "aI"),
}
_DEMO_COUNTS = (15, 30, 30, 25)  # Of phrases with 2, 3, 4 and 5 syllables.
_DEV_SHARE = 0.1
_MIN_DEV = 40
_PHRASE_PITCHES = [*range(35, 46), *range(57, 68)]  # Below and above those of the syllables.


def syllable_request(prompt: Prompt, rate: int, pitch: int) -> Request:
    """Tamil script cannot ask for ga rather than ka, so the synthesiser is given its phonemes."""
    onset, vowel, coda = Shape.parse(prompt.name)
    sounds = _ESPEAK_ONSETS.get(onset, onset) + _ESPEAK_VOWELS[vowel][TONES.index(prompt.tone)] + coda
    return Request(f"[[{sounds}]]", _VOICE, rate, pitch, range=100 if prompt.tone == "falling" else 0)


def make_tamil_phrases_demo(
    corpus: Path, *, rounds: int = 6, phrases: Path | None = None, texts: Sequence[Path] = (), nj: int = 1
) -> None:
    chance = random.Random(0)
    language = TamilSyllables()
    listed = _phrase_list(phrases, texts, language)
    write_lines(corpus / "phrases.txt", listed)

    takes = []
    for number in range(1, rounds + 1):
        for prompt in round_prompts():
            request = syllable_request(prompt, chance.randint(110, 140), chance.randint(48, 54))
            takes.append(Take(f"round{number}/{prompt.stem}.wav", "speaker", "", "", request, chance.uniform(30, 36)))
    dev_count = min(max(int(_DEV_SHARE * len(listed)), _MIN_DEV), len(listed))
    for split, said in {"dev": chance.sample(listed, dev_count), "test": listed}.items():
        for number, text in enumerate(said, 1):
            words = " ".join(word for word in language.words(text) if word != BREAK)
            request = Request(words, _VOICE, chance.randint(145, 185), chance.choice(_PHRASE_PITCHES))
            path = f"phrases/{split}_{number:04}.wav"
            takes.append(Take(path, "speaker", split, text, request, chance.uniform(18, 28)))
    write_corpus(corpus, takes, nj)


def _phrase_list(phrases: Path | None, texts: Sequence[Path], language: TamilSyllables) -> list[str]:
    if phrases:
        readable, _ = read_phrases(phrases, language)
        return [phrase.text for phrase in readable]
    if texts:
        chosen, _ = choose_phrases(read_tamil_text(texts).word_weights(), language, PAPER_COUNTS)
    else:
        words = Counter(" ".join(demo_sentences(3000)).split())
        chosen, _ = choose_phrases(words, language, _DEMO_COUNTS)
    return chosen


if __name__ == "__main__":
    run_script(make_tamil_phrases_demo, __doc__)
