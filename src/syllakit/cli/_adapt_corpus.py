"""The recordings that `syllakit adapt` learns from: a corpus in any layout, a plain folder, or one recording."""

import logging
import random
from argparse import Namespace
from functools import partial
from pathlib import Path

from syllakit.errors import SyllakitError, bad_file, suggest
from syllakit.local._splits import open_corpus
from syllakit.local.prepare_data import LAYOUTS, read_corpus
from syllakit.signal.audio.channels import chosen_channel
from syllakit.signal.audio.read import read_audio
from syllakit.signal.datadir import Utterance
from syllakit.tasks.adaptation.adapter import Recording
from syllakit.tasks.alignment.cues import Cue
from syllakit.tasks.alignment.transcripts import SUFFIXES, read_transcript
from syllakit.tasks.common.results import MAX_SECONDS

log = logging.getLogger(__name__)


def find_speech(arguments: Namespace, scratch: Path) -> list[Recording]:
    """In a fixed but mixed order, so that the first minutes of a large corpus stand for all of it."""
    if not arguments.corpus.exists():
        raise bad_file(arguments.corpus, "no such folder or recording; check the path")
    if not arguments.corpus.is_dir():
        recordings = [_one_recording(arguments)]
    elif arguments.text:
        raise SyllakitError("--text is for one recording; in a folder, put each one's text beside it as a .txt")
    else:
        recordings = _folder(arguments, scratch)
    if arguments.no_transcripts:
        recordings = [each._replace(cues=()) for each in recordings]
    random.Random(0).shuffle(recordings)
    return recordings


def _whole(path: Path) -> Recording:
    return Recording(path, partial(read_audio, path, channel=chosen_channel.get(), max_seconds=MAX_SECONDS))


def _one_recording(arguments: Namespace) -> Recording:
    path = arguments.corpus
    beside = sorted(each for each in path.parent.iterdir() if each.stem == path.stem and each != path)
    found = next((each for suffix in SUFFIXES for each in beside if each.suffix.lower() == suffix), None)
    text = None if arguments.no_transcripts else arguments.text or found
    cues = read_transcript(text, path) if text else []
    speakers = _chosen_speakers({cue.speaker for cue in cues}, arguments.speaker)
    return _whole(path)._replace(cues=[cue for cue in cues if cue.speaker in speakers])


def _folder(arguments: Namespace, scratch: Path) -> list[Recording]:
    folder = arguments.corpus
    unread = open_corpus(folder, scratch)
    if not any(layout.recognise(unread) for layout in LAYOUTS):
        if not unread.audio_files:
            raise bad_file(folder, "holds no recordings; check the path")
        _chosen_speakers(set(), arguments.speaker)
        return [_whole(path) for path in unread.audio_files]

    corpus = read_corpus(folder, scratch, allow_commands=arguments.allow_commands, channel=arguments.channel)
    if corpus.skipped:
        item, reason = corpus.skipped[0]
        log.warning(f"{len(corpus.skipped)} left out, which `syllakit validate` lists; the first is {item}: {reason}")
    if not corpus.entries:
        raise bad_file(folder, "has no recording with a transcript; mend them, or give a folder of recordings alone")
    speakers = _chosen_speakers({each.speaker for each, _ in corpus.entries}, arguments.speaker)
    entries = [(each, split) for each, split in corpus.entries if each.speaker in speakers]
    utterances = [each for each, split in entries if split != "test"]
    if not utterances:
        log.warning("all of this speech is marked as test, so the adapted model can no longer be tested on it")
        utterances = [each for each, _ in entries]
    return [_transcribed(each) for each in utterances]


def _transcribed(utterance: Utterance) -> Recording:
    cue = Cue(utterance.text, reading=utterance.reading)
    return Recording(utterance.audio, partial(utterance.load, MAX_SECONDS), [cue])


def _chosen_speakers(named: set[str], wanted: str | None) -> set[str]:
    if wanted is None:
        if len(named) > 1:
            log.info(f"adapting to {len(named)} speakers together; --speaker chooses one")
        return named
    if not any(named):
        raise SyllakitError("no transcript names the speakers; leave out --speaker, and give only that one's speech")
    if wanted not in named:
        raise SyllakitError(f"there is no speaker '{wanted}'; {suggest(wanted, named)}")
    return {wanted}
