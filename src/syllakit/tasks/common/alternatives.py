"""What a recogniser gives besides its best text: the n best, and a word lattice."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple

from syllakit.base.htk.lattice import ScoredLink, TimedNode, format_lattice
from syllakit.errors import SyllakitError
from syllakit.search.lattice import Lattice, LatticeSize, Link
from syllakit.tasks.common.results import Transcript, WordsAlternative, intervals


@dataclass(frozen=True)
class Request:
    nbest: int | None = None
    lattice: bool = False
    lattice_beam: float | None = None  # By default, the recogniser's own.

    def __post_init__(self) -> None:
        if self.nbest is not None and self.nbest < 1:
            raise SyllakitError(f"--nbest cannot be {self.nbest}; give 1 or more")
        if self.lattice_beam is None:
            return
        if not 0 <= self.lattice_beam < math.inf:
            raise SyllakitError(f"--lattice-beam cannot be {self.lattice_beam:g}; give a finite number, 0 or more")
        if not self.needs_lattice:
            raise SyllakitError("--lattice-beam is for --nbest, --lattices or --format slf; add one, or leave it out")

    @property
    def needs_lattice(self) -> bool:
        return self.lattice or self.nbest is not None

    @property
    def size(self) -> LatticeSize:
        return LatticeSize(self.lattice_beam, self.nbest or 1)


BEST_TEXT = Request()


class Recognition(NamedTuple):
    transcript: Transcript
    lattice: Lattice | None = None
    step: float = 0.0  # Seconds in one of the lattice's frames.

    def slf(self, utterance: str) -> str:
        """The lattice in HTK's format. Without one, there was no speech."""
        if self.lattice is None:
            return _slf(utterance, Lattice.of_choices([], 1), self.transcript.duration)
        return _slf(utterance, self.lattice, self.step)


def with_lattice(heard: Transcript, lattice: Lattice, step: float, request: Request) -> Recognition:
    """`heard` is the decoder's own answer. It stays first where others tie with it, as homophones do."""
    if request.nbest is None:
        return Recognition(heard, lattice, step)
    sentences = lattice.best(request.nbest)
    best = [WordsAlternative(heard.text, sentences[0].score, words=heard.words)]
    for sentence in sentences:
        if sentence.text != heard.text:
            best.append(WordsAlternative(sentence.text, sentence.score, words=intervals(sentence.words, step)))
    return Recognition(replace(heard, alternatives=list(best[: request.nbest])), lattice, step)


def _slf(utterance: str, lattice: Lattice, step: float) -> str:
    """HTK keeps a word on the node where it ends. So words that end together get a node each, and meet after it."""
    scales = lattice.scales
    arriving: dict[int, dict[str | None, list[Link]]] = defaultdict(lambda: defaultdict(list))
    for link in lattice.links:
        arriving[link.target][link.word.name].append(link)
    nodes = [TimedNode(0.0, None)]
    links = []
    numbers = {0: 0}
    for target, by_word in arriving.items():
        seconds = lattice.times[target] * step
        first = len(nodes)
        for name, own in by_word.items():
            for link in own:
                penalty = scales.penalty if link.word.pays_penalty else 0.0
                acoustic = (link.score - link.language - penalty) / scales.acoustic
                # HTK takes the penalty from every word, so one that pays none has it back as a language score.
                language = link.language + (penalty - scales.penalty if name else 0.0)
                unscaled = language / scales.language if scales.language else 0.0
                links.append(ScoredLink(numbers[link.source], len(nodes), acoustic, unscaled))
            nodes.append(TimedNode(seconds, name))
        if len(by_word) > 1 or target == len(lattice.times) - 1:
            links += [ScoredLink(node, len(nodes), 0.0, 0.0) for node in range(first, len(nodes))]
            nodes.append(TimedNode(seconds, None))
        numbers[target] = len(nodes) - 1
    header = {"acscale": scales.acoustic, "lmscale": scales.language, "wdpenalty": scales.penalty}
    return format_lattice(utterance, header, nodes, links)
