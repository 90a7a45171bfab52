"""Frames for the Gaussians: the static values of neighbouring frames, spliced and then transformed (LDA and MLLT)."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from syllakit.acoustics.hmm.acoustic import FrameStream
from syllakit.acoustics.transforms.affine import Affine
from syllakit.acoustics.transforms.splicing import SpliceStream, splice
from syllakit.base.htk.kinds import Kind
from syllakit.base.htk.parameters import Parameters
from syllakit.base.io.arrays import read_arrays, write_arrays
from syllakit.errors import SyllakitError, bad_file
from syllakit.signal.features.options import FeatureOptions
from syllakit.signal.features.qualifiers import convert
from syllakit.signal.features.realtime import FeatureStream

TRANSFORMED = Kind("USER")  # HTK's kind for such frames.


class Projection(NamedTuple):
    kind: Kind  # Of the frames that are spliced.
    context: int  # Frames on each side.
    transform: Affine

    def frames(self, features: Parameters) -> np.ndarray:
        return self._transformed(spliced_frames(features, self.kind, self.context))

    def stream(self, options: FeatureOptions, rate: int) -> FrameStream:
        features = FeatureStream(replace(options, targetkind=self.kind), rate)
        splicer = SpliceStream(self.context)
        nothing = np.zeros((0, self.transform.matrix.shape[1] // (2 * self.context + 1)), np.float32)

        def feed(samples: np.ndarray, last: bool) -> np.ndarray:
            statics = features.feed(samples, last=last)
            return self._transformed(splicer.feed(nothing if statics is None else statics, last=last))

        return feed

    def _transformed(self, spliced: np.ndarray) -> np.ndarray:
        if spliced.shape[1] != self.transform.matrix.shape[1]:
            raise SyllakitError("the features do not fit the model's projection; make them with the model's config")
        return self.transform.apply(spliced)


def spliced_frames(features: Parameters, kind: Kind, context: int) -> np.ndarray:
    return splice(convert(features, kind), context)


def write_projection(path: Path, projection: Projection) -> None:
    arrays = {"kind": np.array(str(projection.kind)), "context": np.array(projection.context)}
    write_arrays(path, arrays | projection.transform._asdict())


def read_projection(path: Path) -> Projection:
    arrays = read_arrays(path, ["kind", "context", "matrix", "bias"])
    try:
        if arrays["matrix"].ndim != 2 or arrays["bias"].shape != arrays["matrix"].shape[:1] or arrays["context"] < 0:
            raise ValueError
        transform = Affine(arrays["matrix"], arrays["bias"])
        return Projection(Kind.parse(str(arrays["kind"])), int(arrays["context"]), transform)
    except (ValueError, TypeError):
        raise bad_file(path, "is not a projection of frames; copy the whole model again") from None
