"""A model that HTK trained, used as HVite would use it: on recordings, or on parameter files."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from syllakit.audio.read import SUFFIXES
from syllakit.errors import SyllakitError, bad_file, naming, suggest
from syllakit.features.files import load_features
from syllakit.features.options import read_feature_options
from syllakit.hmm.acoustic import AcousticModel
from syllakit.htk.config import read_config
from syllakit.htk.contexts import expand_contexts
from syllakit.htk.dictionary import read_dictionary
from syllakit.htk.labels import TICKS_PER_SECOND
from syllakit.htk.lattice import Link, WordNetwork, loop_of, read_slf
from syllakit.htk.mmf_reader import read_hmms
from syllakit.htk.parameters import read_parameters
from syllakit.model.results import MAX_SECONDS, Alignment, Transcript, intervals, transcript
from syllakit.search.decoder import Decoder
from syllakit.search.grammars import from_word_network


class HtkModel:
    def __init__(
        self,
        model: Path,
        macros: Sequence[Path] = (),
        model_list: Path | None = None,
        dictionary: Path | None = None,
        config: Path | None = None,
    ) -> None:
        """What is not given is looked for beside the definitions, under its usual name."""
        definitions = model / "hmmdefs" if model.is_dir() else model

        def beside(*names: str) -> Path | None:
            return next((path for name in names if (path := definitions.with_name(name)).is_file()), None)

        macros = macros or [path for path in [beside("macros")] if path and path != definitions]
        self._acoustic = AcousticModel(read_hmms([*macros, definitions], model_list or beside("hmmlist", "tiedlist")))
        self._dictionary_path = dictionary or beside("dict")
        if not self._dictionary_path:
            raise bad_file(definitions, "has no dict beside it; name the dictionary with --dict")
        self._dictionary, config = read_dictionary(self._dictionary_path), config or beside("features.cfg", "config")
        self._config = read_config(config) if config else {}
        self._options = read_feature_options(config) if config and self._acoustic.hmms.kind.base != "USER" else None

    def recogniser(
        self, network: Path | None = None, penalty: float = 0.0, scale: float = 1.0, beam: float = np.inf
    ) -> Callable[[Path], Transcript]:
        words = (
            read_slf(network) if network else loop_of([word for word, own in self._dictionary.items() if own[0].units])
        )
        decoder = self._decoder(words, penalty, scale)

        def recognise(path: Path) -> Transcript:
            frames, step = self._read(path)
            if (heard := decoder.decode(self._acoustic.score(frames), beam)) is None:
                raise bad_file(path, "no path of the network fits it; check its length, or widen the beam")
            return transcript(heard, step, len(frames) * step)

        return recognise

    def align(self, path: Path, text: str, silence: str | None = None) -> Alignment:
        """A silence may come before and after the words."""
        words = [self._listed(word) for word in text.split()]
        if not words:
            raise SyllakitError("the text is empty; give the words that were said")
        silent = [word for word, own in self._dictionary.items() if own[0].output == "" and own[0].units]
        edges = [None, self._listed(silence)] if silence else [None, *silent[:1]]
        choices: list[Sequence[str | None]] = [edges, *([word] for word in words), edges]
        links = [Link(place, place + 1, word) for place, own in enumerate(choices) for word in own]
        decoder, (frames, step) = self._decoder(WordNetwork([None] * (len(choices) + 1), links), 0, 1), self._read(path)
        with naming(path):
            aligned = self._acoustic.align(decoder.network, frames)
        return Alignment(intervals(aligned.words, step), intervals(aligned.units, step), round(len(frames) * step, 3))

    def _listed(self, word: str) -> str:
        """The word as the dictionary has it, which is often in capitals and never with punctuation."""
        bare = word.strip('.,;:!?"“”()')
        for spelling in (word, bare, bare.upper(), bare.lower()):
            if spelling in self._dictionary:
                return spelling
        raise SyllakitError(f"{self._dictionary_path}: lacks '{word}'; add it, or {suggest(word, self._dictionary)}")

    def _decoder(self, words: WordNetwork, penalty: float, scale: float) -> Decoder:
        used = {*words.words, *(link.word for link in words.links)}
        with naming(self._dictionary_path or ""):
            needed = {word: own for word, own in self._dictionary.items() if word in used}
            spelt = expand_contexts(needed, self._acoustic.hmms.units, self._config)
            return Decoder(from_word_network(spelt, words, penalty, scale), self._acoustic.compiler)

    def _read(self, path: Path) -> tuple[np.ndarray, float]:
        """The frames, and their step in seconds."""
        # A config that only loads features would compute them with defaults, and so misread the model.
        if self._options and "TARGETRATE" in self._config:
            features = load_features(path, self._options, MAX_SECONDS)
        elif path.suffix.lower() in SUFFIXES:
            raise bad_file(path, "is a recording; give the config that made the model's features with -C")
        else:
            features = read_parameters(path)
        with naming(path):
            return self._acoustic.frames(features, self._options), features.period / TICKS_PER_SECOND
