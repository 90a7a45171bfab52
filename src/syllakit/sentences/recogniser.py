"""The systems that recognise a sentence: each of the paper's phases with those before it, or one search."""

from dataclasses import dataclass, replace
from typing import Any

from syllakit.errors import SyllakitError, suggest
from syllakit.io.settings import Settings
from syllakit.lang.tamil.morphology import join
from syllakit.lang.tamil.phonemes import phonemes
from syllakit.model.folder import ModelFolder
from syllakit.search.language_search import Pruning
from syllakit.sentences.correction import CorrectionPhase
from syllakit.sentences.files import MORPHEME_MODEL, load_model
from syllakit.sentences.grammars import Grammar, morpheme_loop
from syllakit.sentences.hypothesis import Evidence, Hypothesis, Word
from syllakit.sentences.segment_search import RecognitionPhase, SyllablePhase
from syllakit.sentences.segmentation import SegmentationPhase, TemplatePhase


@dataclass(frozen=True)
class HmmSearchSettings:
    acoustic_scale: float = 0.1
    penalty: float = 0.0  # For each stem and each ending.
    beam: float = 20.0
    max_active: int = 4000


class HmmSearch:
    """Phoneme HMMs and the morpheme model in one beam search."""

    Settings = HmmSearchSettings

    def __init__(self, model: ModelFolder) -> None:
        morphemes = load_model(model, MORPHEME_MODEL)
        self._grammar = Grammar(morpheme_loop(morphemes), morphemes, model.acoustic.compiler)

    def run(self, evidence: Evidence, _: Hypothesis, settings: HmmSearchSettings) -> Hypothesis:
        scores, pruning = settings.acoustic_scale * evidence.state_scores, Pruning(settings.beam, settings.max_active)
        words = self._grammar.words(self._grammar.search(scores, pruning, settings.penalty))
        return Hypothesis(
            [Word(phonemes(join(*(each.name for each in word))), word[0].start, word[-1].end) for word in words]
        )


PHASES: dict[str, Any] = {
    "templates": TemplatePhase,
    "segmentation": SegmentationPhase,
    "recognition": RecognitionPhase,
    "syllables": SyllablePhase,
    "correction": CorrectionPhase,
}
HMM_SEARCH = "hmm_search"


@dataclass(frozen=True)
class SentenceSettings:
    system: str = HMM_SEARCH


class SentenceRecogniser:
    """Each phase has its settings in the section of model.yaml that bears its name."""

    def __init__(self, model: ModelFolder, system: str | None = None) -> None:
        system = system or model.section("sentences", SentenceSettings).system
        if system not in (*PHASES, HMM_SEARCH):
            raise SyllakitError(f"unknown system '{system}'; {suggest(system, [*PHASES, HMM_SEARCH])}")
        kinds = list(PHASES.items())[: list(PHASES).index(system) + 1] if system in PHASES else [(system, HmmSearch)]
        self._phases = [(kind(model), model.section(name, kind.Settings)) for name, kind in kinds]
        self.settings = self._phases[-1][1]

    def recognise(self, evidence: Evidence, variants: tuple[Settings, ...] = ({},)) -> list[Hypothesis]:
        """A hypothesis for each variant of the last phase's settings."""
        *earlier, (last, own) = self._phases
        hypothesis = Hypothesis([])
        for phase, settings in earlier:
            hypothesis = phase.run(evidence, hypothesis, settings)
        return [last.run(evidence, hypothesis, replace(own, **variant)) for variant in variants]
