"""Train HMMs from a flat start by embedded Baum-Welch, splitting their mixtures as it goes.

The first passes see no pauses. They use the corpus's own phrase times where it has them, or with --find-pauses
tell silence by its level, so that no unit learns it. The mixtures then double up to an average of --mixtures a state.
After the first passes, each reading of a transcript counts as far as it fits the speech.
Utterances whose text does not fit their audio are listed, and with --drop-misfits are left out of the later passes.
A run that is cut short goes on from its last pass.
With --init, that model's HMMs are adapted in --passes-per-size passes, if they have the same features and units.

Reads   LABELS, FEATURES and LANG
Writes  the model folder HMMS, with training.json, misfits.tsv and skipped.tsv
"""

import logging
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from syllakit.acoustics.hmm import edit
from syllakit.acoustics.hmm.acoustic import BEAMS
from syllakit.acoustics.hmm.inheritance import prior_statistics
from syllakit.acoustics.hmm.reestimate import reestimate
from syllakit.acoustics.model.folder import open_folder, write_settings
from syllakit.base.htk.mmf_reader import read_hmms
from syllakit.base.io.files import copy_file
from syllakit.errors import SyllakitError, bad_file
from syllakit.language.language import Language, load_language
from syllakit.scripting.runtime.script import run_script
from syllakit.search.grammars import spoken_words
from syllakit.signal.datadir import SKIPPED, read_map, read_skipped, write_skipped
from syllakit.signal.features.options import read_feature_options
from syllakit.steps._checkpoints import Checkpoints, digest_of_hmms
from syllakit.steps._first_hmms import count_units, flat_hmms, inherited_hmms
from syllakit.steps._folders import labelled_features, read_readings
from syllakit.steps._misfits import find_misfits, left_out_of, write_misfits
from syllakit.steps._passes import Example, run_pass
from syllakit.tasks.transcription.loop import UNHEARD, unheard_words

_PRIOR_FRAMES = 10.0  # For each Gaussian: what the model of --init weighs against the new speech.
_MIN_PROBABILITY = 1e-4  # Of a mixture weight or a transition, so that none is lost for good.
_MIN_OCCUPANCY = 2.0
_CHECKED_MIXTURES = 2  # The texts are checked against their audio once mixtures of this size are trained.

log = logging.getLogger("syllakit")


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
    settings = {
        name: value for name, value in locals().items() if name not in ("nj", "init") and not isinstance(value, Path)
    }
    if not drop_misfits:  # A run that an older release began is still resumed.
        del settings["drop_misfits"]
    if min(mixtures, flat_passes, passes_per_size) < 1:
        raise SyllakitError("mixtures, flat_passes and passes_per_size must be at least 1")
    config = features / "features.cfg"
    options = read_feature_options(config)
    language = load_language(lang)
    examples = _read_examples(labels, features, language)
    if not examples:
        raise bad_file(labels, f"no utterance has both words and features; see skipped.tsv here and in {features}")
    timed = _timed_examples(examples, read_map(labels / "phrases"), options.frame_seconds)
    if find_pauses:
        timed = [each._replace(find_pauses=each.frames == slice(None)) for each in timed]
    sizes = [min(2**step, mixtures) for step in range((mixtures - 1).bit_length() + 1)]
    schedule = [1] * flat_passes + [size for size in sizes for _ in range(passes_per_size)]
    units, counts = language.units(), count_units(examples, lang)
    inherited = inherited_hmms(init, units, counts, options, min_examples) if init else None
    if inherited:
        schedule, flat_passes = [1] * passes_per_size, 0
        settings["init"] = digest_of_hmms(inherited)

    inputs = [labels / "phrases", lang / "dict", lang / "language.yaml", config, *(each.features for each in examples)]
    saved = Checkpoints(hmms, [settings, [(each.id, each.parts or each.words) for each in examples]], inputs)
    if not saved.passes:
        saved.record["examples"] = {name: counts[name] for name in units}
        saved.save(
            inherited or flat_hmms(examples, units, counts, options.targetkind, variance_floor, min_examples, nj)
        )
    update = partial(reestimate, min_occupancy=_MIN_OCCUPANCY, min_probability=_MIN_PROBABILITY)
    share_out = partial(edit.share_out_gaussians, power=occupancy_power, min_frames=min_frames_per_gaussian)
    checked_after = min(sum(size <= _CHECKED_MIXTURES for size in schedule), max(len(schedule) - 1, flat_passes))
    if inherited:  # Those HMMs are trained already, and have learnt none of these texts.
        checked_after = 0
    for number in range(saved.passes, len(schedule)):
        if number >= checked_after and "misfits" not in saved.record:
            saved.record["misfits"] = find_misfits(saved.latest, lang, examples, nj)
        left_out = saved.record.get("misfits", {}) if drop_misfits else {}
        model, is_flat = read_hmms(saved.latest, saved.model_list), number < flat_passes
        chosen = timed if is_flat else [each for each in examples if each.id not in left_out]
        title = f"pass {number + 1}"
        statistics, skipped = run_pass(model, saved.latest, lang, chosen, beams, is_flat=is_flat, nj=nj, title=title)
        average, size = statistics.log_likelihood / statistics.frames, len(model.weights) / model.state_count
        log.info(f"  pass {number + 1}/{len(schedule)}: {size:.1f} Gaussians a state, {average:.3f} a frame")
        summary = {"gaussians": len(model.weights), "log_likelihood": round(average, 4)}
        if inherited:
            statistics.add(prior_statistics(inherited, _PRIOR_FRAMES))
        model = update(model, statistics, variance_prior=0.0 if inherited else variance_prior)
        if schedule[number + 1 :] and schedule[number + 1] > schedule[number]:
            model = edit.split_mixtures(
                model, share_out(model, statistics.state_occupancy(model), schedule[number + 1])
            )
        write_skipped(hmms, skipped)
        saved.save(model, summary)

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
        spans = [slice(*(round(float(time) / frame_seconds) for time in part[:2])) for part in parts]
        timed += [example._replace(words=part[2:], frames=span) for part, span in zip(parts, spans, strict=True)]
        gaps = zip([0, *(span.stop for span in spans)], [*(span.start for span in spans), None], strict=True)
        timed += [example._replace(words=[], frames=slice(*gap)) for gap in gaps] if parts else [example]
    return timed


if __name__ == "__main__":
    run_script(train_hmms, __doc__)
