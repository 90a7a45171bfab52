"""Train HMMs from a flat start by embedded Baum-Welch, splitting their mixtures as it goes.

The first passes see no pauses. They use the corpus's own phrase times where it has them, or with --find-pauses
tell silence by its level, so that no unit learns it. The mixtures then double up to an average of --mixtures a state.
After the first passes, each reading of a transcript counts as far as it fits the speech.
Utterances whose text does not fit their audio are listed, and with --drop-misfits are left out of the later passes.
Most passes seek an utterance only near its paths of the pass before. A run that is cut short goes on from its last.
With --init, that model's HMMs are adapted in --passes-per-size passes, if they have the same features and units.

Reads   LABELS, FEATURES and LANG
Writes  the model folder HMMS, with training.json, misfits.tsv and skipped.tsv
"""

import logging
import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from syllakit.acoustics.hmm import edit
from syllakit.acoustics.hmm.acoustic import BEAMS
from syllakit.acoustics.hmm.inheritance import prior_statistics
from syllakit.acoustics.hmm.reestimate import reestimate
from syllakit.acoustics.model.folder import open_folder, write_settings
from syllakit.base.htk.hmm_set import HmmSet
from syllakit.base.htk.mmf_reader import read_hmms
from syllakit.base.io.arrays import read_arrays, write_arrays
from syllakit.base.io.files import copy_file, read_json, remove_file
from syllakit.errors import SyllakitError, bad_file
from syllakit.language.language import Language, load_language
from syllakit.scripting.runtime.script import run_script
from syllakit.search.grammars import spoken_words
from syllakit.signal.datadir import SKIPPED, read_map, read_skipped, write_skipped
from syllakit.signal.features.options import read_feature_options
from syllakit.steps._checkpoints import Checkpoints, digest_of_hmms, signature
from syllakit.steps._first_hmms import count_units, flat_hmms, inherited_hmms
from syllakit.steps._folders import labelled_features, read_readings
from syllakit.steps._misfits import find_misfits, left_out_of, write_misfits
from syllakit.steps._passes import Bands, Example, run_pass
from syllakit.tasks.transcription.loop import UNHEARD, unheard_words
from syllakit.utils.split_data_dir import shuffle_key

_PRIOR_FRAMES = 10.0  # For each Gaussian: what the model of --init weighs against the new speech.
_MIN_PROBABILITY = 1e-4  # Of a mixture weight or a transition, so that none is lost for good.
_MIN_OCCUPANCY = 2.0
_CHECKED_MIXTURES = 2  # The texts are checked against their audio once mixtures of this size are trained.

_SEARCHED_MIXTURES = (2, 8)  # The first pass with mixtures of these sizes searches afresh, without bands.
_FIRST_WORDS = 25_000  # The first half of the flat passes can prune nothing, and learn little. They see so many words.

log = logging.getLogger("syllakit")


@dataclass(frozen=True)
class TrainingOptions:
    """The section `train` of a config. A checkpoint's signature holds them in this order."""

    mixtures: int
    flat_passes: int
    passes_per_size: int
    beams: Sequence[float]
    variance_floor: float
    variance_prior: float
    min_examples: int
    min_frames_per_gaussian: float
    occupancy_power: float
    find_pauses: bool
    drop_misfits: bool

    def schedule(self) -> list[int]:
        """The Gaussians a state in each pass from a flat start."""
        sizes = [min(2**step, self.mixtures) for step in range((self.mixtures - 1).bit_length() + 1)]
        return [1] * self.flat_passes + [size for size in sizes for _ in range(self.passes_per_size)]


def train_hmms(
    labels: Path,
    features: Path,
    lang: Path,
    hmms: Path,
    *,
    mixtures: int = 32,
    flat_passes: int = 4,
    passes_per_size: int = 3,
    beams: Sequence[float] = BEAMS,
    variance_floor: float = 0.01,
    variance_prior: float = 10.0,
    min_examples: int = 10,
    min_frames_per_gaussian: float = 20,
    occupancy_power: float = 0.2,
    find_pauses: bool = False,
    drop_misfits: bool = False,
    init: Path | None = None,
    nj: int = 1,
) -> None:
    if min(mixtures, flat_passes, passes_per_size) < 1:
        raise SyllakitError("mixtures, flat_passes and passes_per_size must be at least 1")
    options = TrainingOptions(
        mixtures, flat_passes, passes_per_size, beams, variance_floor, variance_prior, min_examples,
        min_frames_per_gaussian, occupancy_power, find_pauses, drop_misfits,
    )  # fmt: skip
    config = features / "features.cfg"
    feature_options = read_feature_options(config)
    language = load_language(lang)
    examples = _read_examples(labels, features, language)
    if not examples:
        raise bad_file(labels, f"no utterance has both words and features; see skipped.tsv here and in {features}")
    timed = _timed_examples(examples, read_map(labels / "phrases"), feature_options.frame_seconds)
    if find_pauses:
        timed = [each._replace(find_pauses=each.frames == slice(None)) for each in timed]
    units = language.units()
    counts = count_units(examples, lang)
    inherited = inherited_hmms(init, units, counts, feature_options, min_examples) if init else None

    inputs = [labels / "phrases", lang / "dict", lang / "language.yaml", config, *(each.features for each in examples)]
    saved = _open_checkpoints(hmms, options, inherited, examples, inputs)
    if not saved.passes:
        saved.record["examples"] = {name: counts[name] for name in units}
        kind = feature_options.targetkind
        saved.save(inherited or flat_hmms(examples, units, counts, kind, variance_floor, min_examples, nj))
    _run_passes(saved, hmms, lang, examples, timed, inherited, options, nj)

    if "misfits" in saved.record:
        write_misfits(hmms, saved.record["misfits"], left_out=drop_misfits)
        write_skipped(hmms, [*read_skipped(hmms / SKIPPED), *left_out_of(hmms)])
    copy_file(saved.latest, hmms / "hmmdefs")
    for name in ("dict", "language.yaml", "lexicon.txt"):
        copy_file(lang / name, hmms / name)
    copy_file(config, hmms / "features.cfg")
    unheard = set(spoken_words(language.dictionary())) - {word for each in examples for word in each.words}
    if init and inherited:
        unheard &= set(unheard_words(open_folder(init)))
    write_settings(hmms, {UNHEARD: " ".join(sorted(unheard))})


def _open_checkpoints(
    hmms: Path, options: TrainingOptions, inherited: HmmSet | None, examples: list[Example], inputs: list[Path]
) -> Checkpoints:
    """An option that an older release lacked does not count while it is off, so that a run of that release goes on."""
    settings = asdict(options)
    if not options.drop_misfits:
        del settings["drop_misfits"]
    if inherited:
        settings["init"] = digest_of_hmms(inherited)
    texts = [(each.id, each.parts or each.words) for each in examples]
    if not options.find_pauses and (hmms / "training.json").exists():
        older = {name: value for name, value in settings.items() if name != "find_pauses"}
        if read_json(hmms / "training.json").get("signature") == signature([older, texts], inputs):
            settings = older
    return Checkpoints(hmms, [settings, texts], inputs)


def _run_passes(
    saved: Checkpoints,
    hmms: Path,
    lang: Path,
    examples: list[Example],
    timed: list[Example],
    inherited: HmmSet | None,
    options: TrainingOptions,
    nj: int,
) -> None:
    """Those that are not yet saved. The flat passes see the `timed` examples."""
    if inherited:  # Those HMMs are trained already, and have learnt none of these texts.
        schedule = [1] * options.passes_per_size
        flat_passes = checked_after = 0
    else:
        schedule = options.schedule()
        flat_passes = options.flat_passes
        checked_after = min(sum(size <= _CHECKED_MIXTURES for size in schedule), max(len(schedule) - 1, flat_passes))
    band_files = [hmms / "bands0.npz", hmms / "bands1.npz"]  # They take turns, as the checkpoints do.
    bands = _read_bands(band_files[saved.passes % 2], examples) if saved.passes else {}

    for number in range(saved.passes, len(schedule)):
        if number >= checked_after and "misfits" not in saved.record:
            saved.record["misfits"] = find_misfits(saved.latest, lang, examples, bands, nj)
        left_out = saved.record.get("misfits", {}) if options.drop_misfits else {}
        is_flat = number < flat_passes
        if number < flat_passes // 2:
            chosen = _sample(timed)
        elif is_flat:
            chosen = timed
        else:
            chosen = [each for each in examples if each.id not in left_out]
        model = read_hmms(saved.latest, saved.model_list)
        title = f"pass {number + 1}/{len(schedule)}"
        statistics, skipped = run_pass(
            model, saved.latest, lang, chosen, options.beams,
            is_flat=is_flat, nj=nj, title=title, bands=None if is_flat else bands,
        )  # fmt: skip
        average = statistics.log_likelihood / statistics.frames
        log.debug(f"  {title}: {len(model.weights) / model.state_count:.1f} Gaussians a state, {average:.3f} a frame")
        summary = {"gaussians": len(model.weights), "log_likelihood": round(average, 4)}

        if inherited:
            statistics.add(prior_statistics(inherited, _PRIOR_FRAMES))
        prior = 0.0 if inherited else options.variance_prior
        model = reestimate(
            model, statistics, min_occupancy=_MIN_OCCUPANCY, min_probability=_MIN_PROBABILITY, variance_prior=prior
        )
        next_size = schedule[min(number + 1, len(schedule) - 1)]
        if next_size > schedule[number]:
            model = _grow_mixtures(model, statistics.state_occupancy(model), next_size, options)
            if next_size in _SEARCHED_MIXTURES:
                bands.clear()
        write_skipped(hmms, skipped)
        _write_bands(band_files[(number + 1) % 2], bands, examples)
        saved.save(model, summary)
    for path in band_files:
        remove_file(path)


def _sample(examples: list[Example]) -> list[Example]:
    """Utterances of about _FIRST_WORDS in all, chosen by their names."""
    share = _FIRST_WORDS / max(sum(len(each.words) for each in examples), 1)
    if share >= 1:
        return examples
    names = sorted({each.id for each in examples}, key=shuffle_key)
    chosen = set(names[: math.ceil(share * len(names))])
    return [each for each in examples if each.id in chosen]


def _grow_mixtures(model: HmmSet, occupancy: np.ndarray, size: int, options: TrainingOptions) -> HmmSet:
    sizes = edit.share_out_gaussians(
        model, occupancy, size, power=options.occupancy_power, min_frames=options.min_frames_per_gaussian
    )
    return edit.split_mixtures(model, sizes)


def _write_bands(path: Path, bands: Bands, examples: list[Example]) -> None:
    """So that a run which was cut short ends in the same model."""
    own = [bands.get(each.id, np.empty((0, 2), np.int32)) for each in examples]
    write_arrays(path, {"rows": np.concatenate(own), "ends": np.cumsum([len(band) for band in own])})


def _read_bands(path: Path, examples: list[Example]) -> Bands:
    if not path.exists():
        return {}
    arrays = read_arrays(path, ["rows", "ends"])
    own = np.split(arrays["rows"], arrays["ends"][:-1])
    return {each.id: band for each, band in zip(examples, own, strict=False) if len(band)}


def _read_examples(labels: Path, features: Path, language: Language) -> list[Example]:
    readings = read_readings(labels)
    examples = []
    for key, (path, words) in labelled_features(labels, features).items():
        parts = tuple(tuple(tuple(map(language.word, way)) for way in ways) for ways in readings.get(key, ()))
        examples.append(Example(key, path, words, parts=parts))
    return examples


def _timed_examples(examples: list[Example], phrases: dict[str, str], frame_seconds: float) -> list[Example]:
    """Each phrase on its own, and the stretches before and after them as silence."""
    timed = []
    for example in examples:
        parts = [part.split() for part in phrases.get(example.id, "").split("|") if part]
        if not parts:
            timed.append(example)
            continue
        spans = [slice(*(round(float(time) / frame_seconds) for time in part[:2])) for part in parts]
        timed += [example._replace(words=part[2:], frames=span) for part, span in zip(parts, spans, strict=True)]
        gaps = zip([0, *(span.stop for span in spans)], [*(span.start for span in spans), None], strict=True)
        timed += [example._replace(words=[], frames=slice(*gap)) for gap in gaps]
    return timed


if __name__ == "__main__":
    run_script(train_hmms, __doc__)
