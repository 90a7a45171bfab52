"""From a recording and its cues to an alignment. Each channel is scored once, whatever the number of its speakers."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import Any, NamedTuple, TypeVar

import numpy as np

from syllakit.acoustics.model.folder import TREES, ModelFolder
from syllakit.acoustics.model.scorers import GaussianScorer, Scorer
from syllakit.errors import SyllakitError, naming
from syllakit.language.limits import check_fits, count_labels
from syllakit.signal.audio.activity import has_speech
from syllakit.signal.audio.blocks import FILE_BLOCK_SECONDS, BlockCutter
from syllakit.signal.audio.channels import chosen_channel, using_channel
from syllakit.signal.audio.samples import Audio
from syllakit.tasks.alignment.cues import Cue, by_speaker, joined_text
from syllakit.tasks.alignment.doubts import speech_without_text, text_doubts
from syllakit.tasks.alignment.evidence import FreeLoop
from syllakit.tasks.alignment.follower import Follower
from syllakit.tasks.alignment.path import PathFinder
from syllakit.tasks.alignment.refiner import Refiner
from syllakit.tasks.alignment.script import Word, read_script
from syllakit.tasks.alignment.tiers import SpeakerTiers, make_tiers
from syllakit.tasks.alignment.timed_words import mean_confidence
from syllakit.tasks.common.results import Alignment, Doubt, Interval
from syllakit.tasks.common.sounds import Sound, SoundReader, name_of

Timed = TypeVar("Timed", bound=Interval | Doubt)


class FollowedChannel(NamedTuple):
    """One channel, once its speakers have been followed through it."""

    followers: dict[str, Follower]
    is_speech: np.ndarray  # For each of the scorer's steps.
    duration: float


class Aligner:
    """Aligns recordings of any length with one model: `follow` finds the words, and `describe` makes the result."""

    def __init__(self, folder: ModelFolder, scorer: Scorer, sounds: SoundReader) -> None:
        if folder.find(TREES):  # The refiner pairs each state with a place in a unit, and has no use for contexts.
            folder = folder.without_tied_states()
            scorer = GaussianScorer(folder)
        self._folder = folder
        self._scorer = scorer
        self._sounds = sounds
        self._finder = PathFinder(scorer, folder.dictionary, folder.language)
        self._loop = FreeLoop(folder.dictionary, scorer.compiler)
        self._refiner = Refiner(folder, scorer, self._finder)

    def align(self, audio: Sound, cues: Sequence[Cue], rate: int | None = None) -> Alignment:
        """The times of the cues' words, syllables and units. `rate` is that of an array of samples, in Hz."""
        channels = self.follow(audio, cues, rate)
        with naming(name_of(audio)):
            return self.describe(channels)

    def follow(self, audio: Sound, cues: Sequence[Cue], rate: int | None = None) -> list[FollowedChannel]:
        """Place each speaker's words in the speech of their channel."""
        speakers = by_speaker(cues)
        frame_count = round(self._sounds.seconds(audio, rate) / self._refiner.frame_seconds)
        with naming(name_of(audio)):
            for own in speakers.values():
                check_fits(sum(count_labels(cue.text) for cue in own), frame_count)
        scripts = {name: read_script(own, self._folder.language) for name, own in speakers.items()}
        if not any(word.parts and word.syllables for words in scripts.values() for word in words):
            _refuse_text(cues, self._folder)
        channels: dict[int | None, dict[str, list[Word]]] = {}
        for name, words in scripts.items():
            if words:
                channels.setdefault(speakers[name][0].channel, {})[name] = words
        return [self._follow_channel(audio, rate, channel, own) for channel, own in channels.items()]

    def _follow_channel(
        self, audio: Sound, rate: int | None, channel: int | None, scripts: dict[str, list[Word]]
    ) -> FollowedChannel:
        scorer = self._scorer
        is_speech = []
        is_silent = True
        followers = {name: Follower(words, self._finder, self._refiner, scorer.rate) for name, words in scripts.items()}
        if channel is None:
            channel = chosen_channel.get()
        with using_channel(channel), naming(name_of(audio)):
            rate, pieces = self._sounds.blocks(audio, rate)
            cutter = BlockCutter(rate, scorer.rate, FILE_BLOCK_SECONDS)
            score = scorer.stream()
            for samples, last in cutter.cut_all(pieces):
                is_silent = is_silent and not has_speech(Audio(samples, scorer.rate))
                evidence = self._loop.weigh(score(samples, last)[:, : scorer.state_count])
                is_speech.append(evidence.is_speech)
                for follower in followers.values():
                    follower.feed(samples, evidence, last=last)
            if is_silent:
                raise SyllakitError("holds only silence; record it again")
        return FollowedChannel(followers, np.concatenate(is_speech), round(cutter.seconds, 3))

    def describe(self, channels: Sequence[FollowedChannel]) -> Alignment:
        """Its confidence is the speakers' mean by syllable, times the share of the speech that has text."""
        speakers = {}
        sizes = []
        without_text = []
        for followers, is_speech, duration in channels:
            said = []
            for name, follower in followers.items():
                tiers = make_tiers(follower.words, follower.placed, self._folder, duration)
                speakers[name] = _one_speaker(follower.words, tiers, duration)
                sizes.append(_syllables(follower.words) + 1e-9)  # The weights must not all be 0.
                said += tiers.said
            without_text += speech_without_text(is_speech, self._scorer.step, said)
        if not any(own.units for own in speakers.values()):
            raise SyllakitError(
                "none of the text was found in it, or it is too short for its transcript; check the text"
            )
        whole = _together(list(speakers.values()))
        with_text = sum(unit.end - unit.start for unit in whole.units)
        share = with_text / max(with_text + sum(each.end - each.start for each in without_text), 1e-9)
        confidence = share * float(np.average([own.confidence or 0.0 for own in speakers.values()], weights=sizes))
        return replace(
            whole,
            confidence=round(confidence, 3),
            warnings=_in_order([whole.warnings, without_text]),
            speakers=speakers if len(speakers) > 1 else {},
        )


def _refuse_text(cues: Sequence[Cue], folder: ModelFolder) -> None:
    """In the language's own words, which say what is wrong with it."""
    text = joined_text(cues).strip()[:200]
    folder.language.pronounce(text)
    raise SyllakitError(f"'{text[:40]}' has nothing to pronounce; give the words that were said")


def _syllables(words: Iterable[Word]) -> int:
    return sum(word.syllables for word in words if word.parts)


def _one_speaker(words: Sequence[Word], tiers: SpeakerTiers, duration: float) -> Alignment:
    """Words that were not found count as wrong."""
    found = _syllables(each.word for each in tiers.said) / max(_syllables(words), 1)
    return Alignment(
        words=list(tiers.words),
        units=tiers.units,
        duration=duration,
        written=tiers.written,
        syllables=tiers.syllables,
        sentences=tiers.sentences,
        confidence=round(found * mean_confidence(tiers.said), 3),
        warnings=_in_order([text_doubts(words, tiers.said, duration)]),
    )


def _together(speakers: Sequence[Alignment]) -> Alignment:
    names = ("words", "units", "written", "syllables", "sentences", "warnings")
    merged: dict[str, Any] = {name: _in_order(map(attrgetter(name), speakers)) for name in names}
    return replace(speakers[0], **merged)


def _in_order(lists: Iterable[Iterable[Timed]]) -> list[Timed]:
    return sorted((each for own in lists for each in own), key=attrgetter("start"))
