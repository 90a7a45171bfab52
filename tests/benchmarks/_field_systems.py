"""What each system of field.py makes of one clip, as plain data."""

import tempfile
from contextlib import suppress
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from _field_speech import COMMANDS, RATE, Clip

from syllakit.acoustics.model.folder import open_folder
from syllakit.acoustics.model.scorers import NEURAL, NeuralScorer
from syllakit.api.opening import open_parts
from syllakit.errors import SyllakitError
from syllakit.language.mandarin.language import Mandarin
from syllakit.language.symbols import BREAK
from syllakit.search.decoder import Decoder
from syllakit.search.grammars import sentence
from syllakit.signal.audio.samples import FULL_SCALE
from syllakit.signal.pitch.rapt import track_pitch
from syllakit.tasks.spotting.lists import Keyword, pronounce_keywords, read_keywords
from syllakit.tasks.spotting.spotter import Spotter
from syllakit.tasks.spotting.spotting_pass import spot_stored
from syllakit.tasks.transcription.loop import LoopRecogniser

# Its keywords_score and keywords_threshold: the defaults, and two that find more.
SHERPA_SETTINGS = ((1.0, 0.25), (2.0, 0.12), (3.0, 0.03))
_FLUSH = np.zeros(RATE * 4 // 5, np.float32)


def said_tokens(text: str) -> list[str]:
    """None if it cannot be pronounced."""
    with suppress(SyllakitError):
        return [token for token in _mandarin().pronounce(text) if token != BREAK] if text else []
    return []


@cache
def _mandarin() -> Mandarin:
    return Mandarin()


class Ours:
    def __init__(self, model: str, scorer: str | None, encoder: Path | None, names: Path) -> None:
        self._folder, self._scorer = open_parts(open_folder(model), scorer, None, encoder)
        self._loop = LoopRecogniser(self._folder, self._scorer)
        self._names = self._spotter(read_keywords(names))
        self._commands = self._spotter(list(map(Keyword, COMMANDS)), candidates=0)

    def _spotter(self, keywords: list[Keyword], **settings: Any) -> Spotter:
        pronounced = pronounce_keywords(keywords, self._folder.language, quiet=True)
        return Spotter(self._folder, self._scorer, pronounced, **settings)

    def hear(self, clip: Clip) -> dict[str, Any]:
        audio, pitch = clip.load(), self._names.scoring.pitch_options
        rows, whole = self._score(audio.samples, self._loop.hears_whole and bool(clip.text))
        track = track_pitch(audio, pitch) if pitch else None
        record: dict[str, Any] = {"seconds": audio.seconds}
        record["commands"] = [hit.keyword for hit in spot_stored(self._commands, rows, track).hits]
        if tokens := said_tokens(clip.text):
            record["syllables"] = [word.name for word in self._loop.decode([whole])]
        if tokens and clip.group == "clean" and self._scorer.name == NEURAL:
            record["tones"] = self._tones(rows, tokens)
        if clip.name is not None:
            record["names"] = asdict(spot_stored(self._names, rows, track))
        for kind, keyword in clip.alone:
            with suppress(SyllakitError):
                found = spot_stored(self._spotter([Keyword(keyword)]), rows, track)
                record[kind] = bool(found.hits)
                record[f"{kind}_confidence"] = max((each.confidence for each in found.candidates), default=0.0)
        return record

    def _score(self, samples: np.ndarray, whole: bool) -> tuple[np.ndarray, np.ndarray]:
        """The rows for `spot` and those for `recognize`, from one pass of any encoder."""
        if not isinstance(self._scorer, NeuralScorer) or not whole:
            rows = self._scorer.stream()(samples, last=True)
            return rows, rows
        frames = self._scorer.frame_stream()(samples, True)
        return self._scorer.score_frames(frames, whole=False), self._scorer.score_frames(frames, whole=True)

    def _tones(self, rows: np.ndarray, tokens: list[str]) -> list[int]:
        """In each syllable of the network's own alignment."""
        network = sentence(self._folder.dictionary, list(map(self._folder.language.word, tokens)))
        words = Decoder(network, self._scorer.compiler).decode(rows) or []
        return [int(rows[word.start : word.end, self._scorer.state_count :].sum(axis=0).argmax()) + 1 for word in words]


class Sherpa:
    """It runs its encoder anew for every list and setting, so it hears every `every`th clip for the names, and half
    as many for the rest.
    """

    def __init__(self, folder: Path, names: Path, every: int) -> None:
        import sherpa_onnx

        files = {part: str(min(folder.glob(f"{part}*.onnx"))) for part in ("encoder", "decoder", "joiner")}
        files["tokens"] = str(folder / "tokens.txt")
        self._tokens = {line.split()[0] for line in (folder / "tokens.txt").read_text("utf-8").splitlines()}
        self._recogniser, self._every = sherpa_onnx.OnlineRecognizer.from_transducer(**files, num_threads=1), every

        def spotter(keywords: list[str], score: float, threshold: float) -> Any:
            with tempfile.TemporaryDirectory() as scratch:
                listed = Path(scratch, "keywords.txt")
                listed.write_text("".join(f"{line}\n" for line in map(self._line, keywords) if line), "utf-8")
                return sherpa_onnx.KeywordSpotter(
                    **files,
                    keywords_file=str(listed),
                    num_threads=1,
                    keywords_score=score,
                    keywords_threshold=threshold,
                )

        self._names = [spotter([each.text for each in read_keywords(names)], *own) for own in SHERPA_SETTINGS]
        self._commands = spotter(list(COMMANDS), *SHERPA_SETTINGS[0])
        self._alone = spotter(["旮旯犄角旮旯"], *SHERPA_SETTINGS[0])  # A list may not be empty. A stream adds its own.

    def _line(self, keyword: str) -> str:
        from pypinyin import Style, lazy_pinyin
        from pypinyin.contrib.tone_convert import to_finals_tone, to_initials

        syllables = lazy_pinyin(keyword, Style.TONE)
        parts = [part for each in syllables for part in (to_initials(each, False), to_finals_tone(each, False)) if part]
        return f"{' '.join(parts)} @{keyword}" if parts and set(parts) <= self._tokens else ""

    def hear(self, clip: Clip) -> dict[str, Any]:
        every = 1 if clip.group == "conversation" else self._every
        if clip.number % every:
            return {}
        audio = clip.load()
        samples, record = np.concatenate([audio.samples / FULL_SCALE, _FLUSH]), {}
        if clip.name is not None:
            record["names_by_setting"] = [_spot(spotter, samples) for spotter in self._names]
        if clip.number % (2 * every) and every > 1:
            return record
        record |= {"seconds": audio.seconds, "commands": _spot(self._commands, samples)}
        if said_tokens(clip.text):
            record["syllables"] = self._recognise(samples)
        for kind, keyword in clip.alone if clip.group == "clean" else ():
            if line := self._line(keyword):
                record[kind] = keyword in _spot(self._alone, samples, line)
        return record

    def _recognise(self, samples: np.ndarray) -> list[str]:
        from pypinyin.contrib.tone_convert import to_normal

        stream = self._recogniser.create_stream()
        stream.accept_waveform(RATE, samples)
        stream.input_finished()
        while self._recogniser.is_ready(stream):
            self._recogniser.decode_stream(stream)
        syllables, initial = [], ""
        for token in filter(str.islower, self._recogniser.tokens(stream)):
            if set(to_normal(token)) & set("aeiouv"):
                syllables.append(to_normal(initial + token))
                initial = ""
            else:
                initial = token
        return syllables


def _spot(spotter: Any, samples: np.ndarray, line: str | None = None) -> list[str]:
    stream, hits = spotter.create_stream(line), []
    stream.accept_waveform(RATE, samples)
    stream.input_finished()
    while spotter.is_ready(stream):
        spotter.decode_stream(stream)
        if keyword := spotter.get_result(stream):
            hits.append(keyword)
            spotter.reset_stream(stream)
    return hits


def hear(system: tuple, clip: Clip) -> dict[str, Any]:
    """`system` is a class and its arguments. Each process makes it once."""
    return _open(*system).hear(clip)


@cache
def _open(kind: type, *arguments: Any) -> Any:
    return kind(*arguments)
