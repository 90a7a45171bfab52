"""The systems that recognise a sentence: each of the paper's phases with those before it, or one search."""

from dataclasses import dataclass, replace
from typing import Any

from syllakit.acoustics.model.folder import ModelFolder
from syllakit.base.io.settings import Settings
from syllakit.errors import SyllakitError, suggest
from syllakit.search.lattice import Lattice, LatticeSize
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
        self.system = system
        kinds = PHASES | SEARCHES
        if system not in kinds:
            raise SyllakitError(f"unknown system '{system}'; {suggest(system, list(kinds))}")
        before = [] if system in SEARCHES else list(PHASES)[: list(PHASES).index(system)]
        self._earlier = [(PHASES[name](model), model.section(name, PHASES[name].Settings)) for name in before]
        self._last = kinds[system](model)
        self.settings = model.section(system, kinds[system].Settings)

    @property
    def makes_lattices(self) -> bool:
        """The first two phases only cut and label segments."""
        return hasattr(self._last, "lattice")

    def recognise(self, evidence: Evidence, variants: tuple[Settings, ...] = ({},)) -> list[Hypothesis]:
        """A hypothesis for each variant of the last phase's settings."""
        earlier = self._run_earlier(evidence)
        varied = [replace(self.settings, **variant) for variant in variants]
        if isinstance(self._last, CorrectionPhase):
            return self._last.run_each(evidence, earlier, varied)
        return [self._last.run(evidence, earlier, settings) for settings in varied]

    def recognise_with_lattice(self, evidence: Evidence, size: LatticeSize) -> tuple[Hypothesis, Lattice]:
        """The lattice is that of the last phase, over the segments that the others gave it. Times are in frames."""
        earlier = self._run_earlier(evidence)
        hypothesis = self._last.run(evidence, earlier, self.settings)
        if hypothesis is earlier:
            remedy = f"widen the beam of {self.system} in the model's model.yaml"
            raise SyllakitError(f"no path reaches its end, so it has no alternatives; {remedy}")
        return hypothesis, self._last.lattice(evidence, earlier, self.settings, size)

    def _run_earlier(self, evidence: Evidence) -> Hypothesis:
        hypothesis = Hypothesis([])
        for phase, settings in self._earlier:
            hypothesis = phase.run(evidence, hypothesis, settings)
        return hypothesis
