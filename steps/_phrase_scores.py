"""What the phrase steps share: the references, and counting the phrases that were heard."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from syllakit.base.io.tables import write_table
from syllakit.errors import SyllakitError
from syllakit.language.language import Language
from syllakit.signal.datadir import Utterance, read_data_dir
from syllakit.tasks.phrase_recognition.lists import make_phrase


class Accuracy(NamedTuple):
    overall: float
    by_length: dict[str, float]  # By the number of syllables.


class References:
    """The utterances of a data directory whose text can be pronounced. The others are listed with the phrases."""

    def __init__(self, data: Path, language: Language) -> None:
        self.utterances: dict[str, Utterance] = {}
        self.lengths: dict[str, int] = {}  # In syllables.
        self._language = language
        for utterance in read_data_dir(data):
            with suppress(SyllakitError):
                tokens = make_phrase(utterance.text, language, utterance.reading).syllables
                self.lengths[utterance.id] = len(language.syllables(tokens))
                self.utterances[utterance.id] = utterance

    def accuracy(self, heard: Mapping[str, str]) -> Accuracy:
        """An utterance that was not heard at all counts as wrong."""
        normalise = self._language.normalise
        right = {key: normalise(heard.get(key, "")) == normalise(each.text) for key, each in self.utterances.items()}
        by_length = {
            str(length): _percent([right[key] for key in right if self.lengths[key] == length])
            for length in sorted(set(self.lengths.values()))
        }
        return Accuracy(_percent(list(right.values())), by_length)

    def write_hypotheses(self, decode: Path, heard: Mapping[str, str]) -> None:
        rows = [(key, each.text, heard.get(key, "")) for key, each in self.utterances.items()]
        write_table(decode / "hypotheses.tsv", ["utterance", "said", "heard"], rows)


def _percent(marks: list[bool]) -> float:
    return round(100 * sum(marks) / max(len(marks), 1), 2)
