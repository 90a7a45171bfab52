"""Pronounce the transcripts of a data directory. One that cannot be pronounced is listed.

Reads   DATA and LANG
Writes  LABELS/tokens (with tones), LABELS/words (as in the dictionary), LABELS/words.mlf,
        LABELS/readings (all that are likely, where the tokens are but the likeliest of several),
        LABELS/phrases (the parts whose times the corpus gives) and LABELS/skipped.tsv
"""

from functools import partial
from pathlib import Path
from typing import NamedTuple

from syllakit.base.htk.labels import Label, write_mlf
from syllakit.base.io.files import safe_name
from syllakit.errors import bad_file
from syllakit.language.language import load_language
from syllakit.language.readings import format_parts
from syllakit.language.symbols import BREAK
from syllakit.scripting.runtime.jobs import load_once, map_items
from syllakit.scripting.runtime.script import run_script
from syllakit.signal.datadir import Utterance, read_data_dir, write_map, write_sequences, write_skipped

_MIN_FAILURES = 20  # With none pronounced, this many mean another language, and not a few bad lines.


class _Labels(NamedTuple):
    tokens: list[str]
    words: list[str]
    readings: str  # Empty where there is only one.
    phrases: str  # "START END WORD...", joined by "|".


def make_labels(data: Path, lang: Path, labels: Path, *, nj: int = 1) -> None:
    """It fails only where there are many transcripts and none can be pronounced."""
    load_once(load_language, lang)
    utterances = {utterance.id: utterance for utterance in read_data_dir(data)}
    made, skipped = map_items(partial(_pronounce, lang), utterances, nj=nj, title=data.name, size=500)
    write_sequences(labels / "tokens", {key: each.tokens for key, each in made.items()})
    write_sequences(labels / "words", {key: each.words for key, each in made.items()})
    write_map(labels / "readings", {key: each.readings for key, each in made.items() if each.readings})
    write_map(labels / "phrases", {key: each.phrases for key, each in made.items() if each.phrases})
    spoken = {key: [Label(word) for word in each.words if word != BREAK] for key, each in made.items()}
    write_mlf(labels / "words.mlf", {f"*/{safe_name(key)}.lab": [words] for key, words in spoken.items()})
    write_skipped(labels, skipped)
    if not made and len(skipped) >= _MIN_FAILURES:
        raise bad_file(
            data, f"no transcript can be pronounced; check that the corpus suits the recipe ({skipped[0].reason})"
        )


def _pronounce(lang: Path, utterance: Utterance) -> _Labels:
    language = load_once(load_language, lang)
    readings = language.readings(utterance.text, utterance.reading).without_doubts()
    tokens = readings.likeliest
    choices = format_parts(readings.parts) if readings.has_choices else ""
    phrases = [
        " ".join([str(start), str(end), *map(language.word, language.pronounce("", reading))])
        for start, end, reading in utterance.phrases
    ]
    return _Labels(tokens, [language.word(token) for token in tokens], choices, "|".join(phrases))


if __name__ == "__main__":
    run_script(make_labels, __doc__)
