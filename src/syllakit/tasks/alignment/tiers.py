"""One speaker's placed words as the tiers of an alignment, in seconds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice, pairwise

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.search.grammars import ends_in_pause
from syllakit.signal.features.options import FeatureOptions
from syllakit.tasks.alignment.confidence import confidences
from syllakit.tasks.alignment.path import Placed, Token
from syllakit.tasks.alignment.script import Break, Word
from syllakit.tasks.alignment.sentences import sentences_of
from syllakit.tasks.alignment.text_network import UNKNOWN
from syllakit.tasks.alignment.timed_words import TimedWord, with_unsaid
from syllakit.tasks.common.results import Interval, ScoredInterval


@dataclass
class SpeakerTiers:
    said: list[TimedWord] = field(default_factory=list)
    words: list[ScoredInterval] = field(default_factory=list)
    syllables: list[ScoredInterval] = field(default_factory=list)
    units: list[Interval] = field(default_factory=list)

    @property
    def written(self) -> list[ScoredInterval]:
        return [ScoredInterval(each.word.text, each.start, each.end, each.confidence) for each in self.said]

    @property
    def sentences(self) -> list[ScoredInterval]:
        return sentences_of(self.said)


def make_tiers(words: Sequence[Word], placed: Sequence[Placed], folder: ModelFolder, duration: float) -> SpeakerTiers:
    """`placed` has those of the `words` that were found, in frames. No time lies beyond `duration`."""
    tiers = SpeakerTiers()
    last_frame = None  # The end of the unit before.
    spoken_names = _spoken_names(words, placed, folder)
    rounded = [round(confidence, 3) for confidence in confidences(words, placed)]
    for each, names, confidence in zip(placed, spoken_names, rounded, strict=True):
        first_of_word = len(tiers.units)
        spans = []  # Of its tokens.
        for token in each.tokens:
            first = len(tiers.units)
            for unit in token.units:
                start, end = _seconds(unit.start, unit.end, unit.start != last_frame, folder.feature_options)
                tiers.units.append(Interval(unit.name, min(start, duration), min(end, duration)))
                last_frame = unit.end
            spans.append((tiers.units[first].start, tiers.units[-1].end))
        syllables = labels = [(name, 1) for name in names]
        if names != [UNKNOWN]:
            syllables = folder.language.syllabify(names)
            if folder.language.has_short_units:
                labels = list(_spoken_words(each.tokens, folder))
        tiers.syllables += _grouped(syllables, spans, confidence)
        tiers.words += _grouped(labels, spans, confidence)
        start, end = tiers.units[first_of_word].start, tiers.units[-1].end
        tiers.said.append(TimedWord(each.number, words[each.number], start, end, confidence))
    tiers.said = list(with_unsaid(tiers.said, words))
    return tiers


def _seconds(start: int, end: int, follows_pause: bool, options: FeatureOptions) -> tuple[float, float]:
    """A sound that rises out of silence shows as soon as it enters a frame's window, well before its centre."""
    begins, ends = options.boundary_seconds(start), options.boundary_seconds(end)
    if follows_pause and start:
        begins = min(begins + options.boundary_seconds(0.5), (begins + ends) / 2)
    return round(begins if start else 0.0, 3), round(ends, 3)


def _spoken_names(words: Sequence[Word], placed: Sequence[Placed], folder: ModelFolder) -> Iterator[list[str]]:
    """The tokens of each word. They change each other up to punctuation, and to a word that is unknown or not found."""
    phrases = [[placed[0]]] if placed else []
    for before, each in pairwise(placed):
        if not _run_together(words[before.number : each.number + 1]):
            phrases.append([])
        phrases[-1].append(each)
    for phrase in phrases:
        names = iter(folder.language.as_spoken([token.sound for each in phrase for token in each.tokens]))
        yield from (list(islice(names, len(each.tokens))) for each in phrase)


def _run_together(words: Sequence[Word]) -> bool:
    """Whether the first and the last are said in one breath, with nothing between them."""
    return (
        all(word.parts for word in words)
        and all(word.may_be_unsaid for word in words[1:-1])
        and all(word.closing == Break.NONE for word in words[:-1])
    )


def _spoken_words(tokens: Sequence[Token], folder: ModelFolder) -> Iterator[tuple[str, int]]:
    """The words that one written word is said as, each with its number of tokens. A number may be several."""
    count = 0
    for place, token in enumerate(tokens, 1):
        name, word = token.sound
        count += 1
        if place == len(tokens) or ends_in_pause(folder.dictionary, folder.language.word(name)):
            yield word or name, count
            count = 0


def _grouped(
    labels: Sequence[tuple[str, int]], spans: Sequence[tuple[float, float]], confidence: float
) -> Iterator[ScoredInterval]:
    """An interval for each label, which comes with the number of the tokens' `spans` that it covers."""
    first = 0
    for label, count in labels:
        start, _ = spans[first]
        _, end = spans[first + count - 1]
        yield ScoredInterval(label, start, end, confidence)
        first += count
