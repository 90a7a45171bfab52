"""One speaker's placed words as the tiers of an alignment, in seconds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice, pairwise
from typing import NamedTuple
from unicodedata import east_asian_width

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.search.grammars import ends_in_pause
from syllakit.signal.features.options import FeatureOptions
from syllakit.tasks.alignment.confidence import confidences
from syllakit.tasks.alignment.path import UNKNOWN, Placed, Token
from syllakit.tasks.alignment.script import Break, Word, text_of
from syllakit.tasks.common.results import Interval, ScoredInterval

_SUBTITLE_SECONDS, _SUBTITLE_COLUMNS, _SUBTITLE_PAUSE = 7.0, 64, 1.5
_CLAUSE_WORTH, _EVENNESS_WORTH = 0.5, 0.3  # In seconds of pause, for where a subtitle is cut.


class Said(NamedTuple):
    number: int
    word: Word
    start: float
    end: float
    confidence: float


@dataclass
class SpeakerTiers:
    said: list[Said] = field(default_factory=list)
    words: list[ScoredInterval] = field(default_factory=list)
    syllables: list[ScoredInterval] = field(default_factory=list)
    units: list[Interval] = field(default_factory=list)

    @property
    def written(self) -> list[ScoredInterval]:
        return [ScoredInterval(each.word.text, each.start, each.end, each.confidence) for each in self.said]

    @property
    def sentences(self) -> list[ScoredInterval]:
        whole: list[list[Said]] = []
        for before, each in zip([None, *self.said], self.said, strict=False):
            if before is None or before.number + 1 != each.number or _ends_subtitle(before.word):
                whole.append([])
            whole[-1].append(each)
        return [
            ScoredInterval(
                " ".join(text_of([each.word for each in own]).split()), own[0].start, own[-1].end, mean_confidence(own)
            )
            for sentence in whole
            for own in _subtitles(sentence)
        ]


def mean_confidence(said: Sequence[Said]) -> float:
    """By syllable, over the words that can be pronounced."""
    known = [each for each in said if each.word.parts]
    total = sum(each.confidence * each.word.syllables for each in known)
    return round(total / max(sum(each.word.syllables for each in known), 1), 3)


def make_tiers(words: Sequence[Word], placed: Sequence[Placed], folder: ModelFolder, duration: float) -> SpeakerTiers:
    tiers, language, last_frame = SpeakerTiers(), folder.language, None
    for each, names, confidence in zip(
        placed, _spoken_names(words, placed, folder), confidences(words, placed), strict=True
    ):
        confidence, spans = round(confidence, 3), []
        for token in each.tokens:
            first = len(tiers.units)
            for unit in token.units:
                start, end = _seconds(unit.start, unit.end, unit.start != last_frame, folder.feature_options)
                tiers.units.append(Interval(unit.name, min(start, duration), min(end, duration)))
                last_frame = unit.end
            spans.append((tiers.units[first].start, tiers.units[-1].end))
        syllables = labels = [(name, 1) for name in names]
        if names != [UNKNOWN]:
            syllables = language.syllabify(names)
            labels = list(_spoken_words(each.tokens, folder)) if language.has_short_units else labels
        tiers.syllables += _grouped(syllables, spans, confidence)
        tiers.words += _grouped(labels, spans, confidence)
        tiers.said.append(Said(each.number, words[each.number], spans[0][0], spans[-1][1], confidence))
    tiers.said = list(_with_unsaid(tiers.said, words))
    return tiers


def _seconds(start: int, end: int, follows_pause: bool, options: FeatureOptions) -> tuple[float, float]:
    """A sound that rises out of silence shows as soon as it enters a frame's window, well before its centre."""
    begins, ends = options.boundary_seconds(start), options.boundary_seconds(end)
    if follows_pause and start:
        begins = min(begins + options.boundary_seconds(0.5), (begins + ends) / 2)
    return round(begins if start else 0.0, 3), round(ends, 3)


def _spoken_names(words: Sequence[Word], placed: Sequence[Placed], folder: ModelFolder) -> Iterator[list[str]]:
    """The tokens of each word. They change each other up to punctuation, and to a word that is unknown or not found."""
    phrases: list[list[Placed]] = []
    for before, each in zip([None, *placed], placed, strict=False):
        between = words[before.number : each.number + 1] if before else []
        is_joined = all(word.parts for word in between) and all(word.may_be_unsaid for word in between[1:-1])
        if not (before and is_joined and all(word.closing == Break.NONE for word in between[:-1])):
            phrases.append([])
        phrases[-1].append(each)
    for phrase in phrases:
        names = iter(folder.language.as_spoken([token.sound for each in phrase for token in each.tokens]))
        yield from (list(islice(names, len(each.tokens))) for each in phrase)


def _spoken_words(tokens: Sequence[Token], folder: ModelFolder) -> Iterator[tuple[str, int]]:
    """A written number is several of them."""
    count = 0
    for place, (sound, _) in enumerate(tokens, 1):
        count += 1
        if place == len(tokens) or ends_in_pause(folder.dictionary, folder.language.word(sound[0])):
            yield sound[1] or sound[0], count
            count = 0


def _grouped(
    labels: Sequence[tuple[str, int]], spans: Sequence[tuple[float, float]], confidence: float
) -> Iterator[ScoredInterval]:
    remaining = iter(spans)
    for label, count in labels:
        own = list(islice(remaining, count))
        yield ScoredInterval(label, own[0][0], own[-1][1], confidence)


def _with_unsaid(said: Sequence[Said], words: Sequence[Word]) -> Iterator[Said]:
    """A word that merges into its neighbour, as 儿 may, takes no time beside it."""
    end = 0
    for each, following in zip(said, [*said[1:], None], strict=False):
        first = each.number
        while first > end and words[first - 1].may_be_unsaid:
            first -= 1
        end = each.number + 1
        while end < (following.number if following else len(words)) and words[end].may_be_unsaid:
            end += 1
        yield from (
            Said(number, words[number], each.start, each.start, each.confidence) for number in range(first, each.number)
        )
        yield each
        yield from (
            Said(number, words[number], each.end, each.end, each.confidence) for number in range(each.number + 1, end)
        )


def _ends_subtitle(word: Word) -> bool:
    """A cue that has times stays whole."""
    return word.ends_cue if word.hint else word.closing == Break.SENTENCE


def _subtitles(sentence: list[Said]) -> Iterator[list[Said]]:
    """Cut at pauses and commas, near the middle, until each part can be read."""
    waiting = [sentence]
    while waiting:
        own = waiting.pop()
        pauses = [following.start - each.end for each, following in pairwise(own)]
        columns = sum(1 + (east_asian_width(character) in "WF") for each in own for character in each.word.shown)
        is_short = own[-1].end - own[0].start <= _SUBTITLE_SECONDS and columns <= _SUBTITLE_COLUMNS
        if not pauses or (is_short and max(pauses) <= _SUBTITLE_PAUSE):
            yield own
            continue
        worths = [
            pause + _CLAUSE_WORTH * own[place].word.closing - _EVENNESS_WORTH * abs(2 * (place + 1) / len(own) - 1)
            for place, pause in enumerate(pauses)
        ]
        cut = 1 + worths.index(max(worths))
        waiting += [own[cut:], own[:cut]]
