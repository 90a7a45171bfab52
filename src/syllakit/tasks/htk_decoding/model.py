"""A model that HTK trained, used as HVite would use it: on recordings, or on parameter files."""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from pathlib import Path

import numpy as np

from syllakit.acoustics.hmm.acoustic import BEAMS, AcousticModel
from syllakit.base.htk.contexts import CrossWordContexts, crosses_words, expand_contexts
from syllakit.base.htk.dictionary import Dictionary, read_dictionary
from syllakit.base.htk.lattice import WordNetwork, read_slf
from syllakit.base.htk.mmf_reader import read_definitions
from syllakit.base.htk.model_list import read_model_list
from syllakit.base.htk.parameters import Parameters
from syllakit.base.htk.scripts import parse_source
from syllakit.errors import SyllakitError, bad_file, naming
from syllakit.language.limits import check_fits
from syllakit.search.decoder import Decoder, Segment
from syllakit.search.grammars import from_word_network
from syllakit.search.merging import merge_nodes
from syllakit.search.network import Network
from syllakit.signal.audio.read import SUFFIXES
from syllakit.signal.features.files import read_if_stored, read_recording, read_stored
from syllakit.signal.features.frontend import compute_features
from syllakit.signal.features.options import FeatureConfig, FeatureOptions
from syllakit.signal.features.qualifiers import convert
from syllakit.tasks.common.alternatives import BEST_TEXT, Recognition, Request, with_lattice
from syllakit.tasks.common.results import MAX_SECONDS, Alignment, intervals, transcript
from syllakit.tasks.htk_decoding.files import find_htk_files
from syllakit.tasks.htk_decoding.lattices import HtkLattices
from syllakit.tasks.htk_decoding.silence import Silence
from syllakit.tasks.htk_decoding.speakers import SpeakerOptions, SpeakerTransforms
from syllakit.tasks.htk_decoding.transformed import TransformedModel
from syllakit.tasks.htk_decoding.words import listed_words

_MAX_UNPRUNED_FRAMES = 6000  # HVite aligns without a beam. Past this, that takes too much memory.


class HtkModel:
    def __init__(
        self,
        model: Path,
        macros: Sequence[Path] = (),
        model_list: Path | None = None,
        dictionary: Path | None = None,
        configs: Sequence[Path] = (),
        speakers: SpeakerOptions | None = None,
    ) -> None:
        self._files = find_htk_files(model, macros, model_list, dictionary, configs)
        self._definitions = read_definitions(self._files.definitions, self._files.model_list)
        hmms = self._definitions.hmms
        self._models = read_model_list(self._files.model_list) if self._files.model_list else hmms.units
        self._silence = Silence(read_dictionary(self._files.dictionary), hmms, self._models.keys())
        self._config = FeatureConfig(self._files.configs)
        self._crosses_words = crosses_words(self._silence.dictionary, self._models, self._config.settings)
        contexts = CrossWordContexts(hmms, self._models, self._config.settings) if self._crosses_words else None
        self._acoustic = AcousticModel(hmms, contexts)
        self._speakers = SpeakerTransforms(speakers, self._definitions.transforms, self._config) if speakers else None
        self._adapted = lru_cache(1)(self._adapt)  # A speaker's files usually come together.

    def recogniser(
        self,
        network: Path | None = None,
        penalty: float = 0.0,
        scale: float = 1.0,
        beam: float = np.inf,
        request: Request = BEST_TEXT,
    ) -> Callable[[Path], Recognition]:
        words = read_slf(network) if network else self._silence.loop()
        with naming(self._files.dictionary):
            decoder = Decoder(self._expand(words, penalty, scale), self._acoustic.compiler)
        if self._crosses_words:
            decoder.graph = merge_nodes(decoder.graph)
        if request.needs_lattice:
            expand = partial(self._expand, words, penalty, scale)
            lattices = HtkLattices(self._acoustic, self._silence.dictionary, expand, penalty, scale)

        def recognise(path: Path) -> Recognition:
            frames, step = self._read(path)
            scores = self._acoustic_for(path).score(frames)
            if (heard := decoder.decode(scores, beam)) is None:
                raise bad_file(path, "no path of the network fits it; check its length, or widen the beam")
            best = transcript(_heard(heard), step, len(frames) * step)
            if request.needs_lattice:
                return with_lattice(best, lattices.decode(scores, beam, request.size), step, request)
            return Recognition(best)

        return recognise

    def align(self, path: Path, text: str, silence: str | None = None) -> Alignment:
        """A silence may come before, between and after the words. `silence` names the word for the edges."""
        frames, step = self._read(path)
        with naming(self._files.dictionary):
            words = listed_words(text, self._silence.dictionary)
            edge = listed_words(silence or "", self._silence.dictionary)
        if not words:
            raise SyllakitError("the text is empty; give the words that were said")
        with naming(path):
            check_fits(sum(map(self._silence.takes_time, words)), len(frames))
        with naming(self._files.dictionary):
            network = self._expand(self._silence.sentence(words, *edge[:1]), 0, 1)
        beams = (np.inf, *BEAMS) if len(frames) <= _MAX_UNPRUNED_FRAMES else BEAMS
        acoustic = self._acoustic_for(path)
        with naming(path):
            aligned = acoustic.align(network, frames, beams)
        duration = round(len(frames) * step, 3)
        return Alignment(intervals(_heard(aligned.words), step), intervals(aligned.units, step), duration)

    def _expand(
        self, words: WordNetwork, penalty: float, scale: float, dictionary: Dictionary | None = None
    ) -> Network:
        dictionary = dictionary or self._silence.dictionary
        if self._crosses_words:  # The compiler finds the contexts.
            return from_word_network(dictionary, words, penalty, scale)
        used = {*words.words, *(link.word for link in words.links)}
        spelt = expand_contexts(dictionary, self._models, self._config.settings, used)
        return from_word_network(spelt, words, penalty, scale)

    def _acoustic_for(self, path: Path) -> AcousticModel | TransformedModel:
        if not self._speakers:
            return self._acoustic
        name = parse_source(path).name
        with naming(name):
            return self._adapted(self._speakers, self._speakers.name_for(name))

    def _adapt(self, speakers: SpeakerTransforms, name: str) -> TransformedModel:
        return TransformedModel(self._acoustic, self._definitions, self._models, speakers.transform(name))

    def _read(self, path: Path) -> tuple[np.ndarray, float]:
        """The frames, and their true step in seconds."""
        file = parse_source(path).file
        # A config that only loads features would compute them with defaults, and so misread the model.
        if self._config.find("TARGETRATE"):
            stored = read_if_stored(path)
        elif file.suffix.lower() in SUFFIXES:
            raise bad_file(file, "is a recording; give the config that made the model's features with -C")
        else:
            stored = read_stored(path)
        options = self._config.for_parameters(stored) if stored else self._config.for_recordings
        with naming(file):
            if stored:
                return self._frames(stored, options), options.frame_seconds
            audio = read_recording(path, options, MAX_SECONDS)
            frames = self._frames(compute_features(audio, options), options)
            return frames, options.step_seconds(options.sample_rate or audio.rate)

    def _frames(self, features: Parameters, options: FeatureOptions) -> np.ndarray:
        if not self._definitions.input_transform:
            return self._acoustic.frames(features, options)
        kind, matrix = self._definitions.input_transform
        frames = convert(features, kind, options)
        if frames.shape[1] != matrix.shape[1]:
            sizes = f"{frames.shape[1]} values a frame, and the model's input transform takes {matrix.shape[1]}"
            raise SyllakitError(f"the features have {sizes}; make them with the model's config")
        return frames @ matrix.T.astype(np.float32)


def _heard(words: list[Segment]) -> list[Segment]:
    """Without those that took no time, such as an `sp` that was skipped."""
    return [word for word in words if word.end > word.start]
