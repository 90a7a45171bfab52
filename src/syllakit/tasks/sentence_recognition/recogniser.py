"""The systems that recognise a sentence: each of the paper's phases with those before it, or one search."""

from dataclasses import dataclass, replace
from typing import Any

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.base.io.settings import Settings
from syllakit.errors import SyllakitError, suggest
from syllakit.tasks.sentence_recognition.correction import CorrectionPhase
from syllakit.tasks.sentence_recognition.hypothesis import Evidence, Hypothesis
from syllakit.tasks.sentence_recognition.searches import HmmSearch, NeuralSearch
from syllakit.tasks.sentence_recognition.segment_search import RecognitionPhase, SyllablePhase
from syllakit.tasks.sentence_recognition.segmentation import SegmentationPhase, TemplatePhase

PHASES: dict[str, Any] = {
    "templates": TemplatePhase,
    "segmentation": SegmentationPhase,
    "recognition": RecognitionPhase,
    "syllables": SyllablePhase,
    "correction": CorrectionPhase,
}
HMM_SEARCH, NEURAL_SEARCH = "hmm_search", "neural_search"
SEARCHES: dict[str, Any] = {HMM_SEARCH: HmmSearch, NEURAL_SEARCH: NeuralSearch}


@dataclass(frozen=True)
class SentenceSettings:
    system: str = HMM_SEARCH  # With the Gaussian scorer.


class SentenceRecogniser:
    """Each phase has its settings in the section of model.yaml that bears its name."""

    def __init__(self, model: ModelFolder, system: str | None = None) -> None:
        system = system or model.section("sentences", SentenceSettings).system
        if system not in (*PHASES, *SEARCHES):
            raise SyllakitError(f"unknown system '{system}'; {suggest(system, [*PHASES, *SEARCHES])}")
        if system in SEARCHES:
            kinds = [(system, SEARCHES[system])]
        else:
            kinds = list(PHASES.items())[: list(PHASES).index(system) + 1]
        self._phases = [(kind(model), model.section(name, kind.Settings)) for name, kind in kinds]
        self.settings = self._phases[-1][1]

    def recognise(self, evidence: Evidence, variants: tuple[Settings, ...] = ({},)) -> list[Hypothesis]:
        """A hypothesis for each variant of the last phase's settings."""
        *earlier, (last, own) = self._phases
        hypothesis = Hypothesis([])
        for phase, settings in earlier:
            hypothesis = phase.run(evidence, hypothesis, settings)
        varied = [replace(own, **variant) for variant in variants]
        if isinstance(last, CorrectionPhase):
            return last.run_each(evidence, hypothesis, varied)
        return [last.run(evidence, hypothesis, settings) for settings in varied]
