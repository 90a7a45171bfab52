"""Measure alignment: boundaries in conversation, an hour of joined clips, wrong transcripts, and confidences.

python tests/benchmarks/alignment.py MODEL [--split dev] [--only PART...] [--conversations DIR] [--encoder DIR]

conversations  Word boundaries against an annotator's. DIR is raw_data/ of soskuthy/mandarin_forced_alignment.
hour           Common Voice's clips joined, with a tenth of the sentences left out of the text; the whole command.
               With --unspoken, another tenth are left out of the speech.
clips          Each clip by itself, with every --swap-every'th transcript swapped: the warnings, and the speed.
confidence     Right, partly wrong and wrong texts for clips and for phrases of the conversations. It prints the fits
               that FOLLOWING of alignment/path.py must part, and WEIGHTS for alignment/confidence.py. Use dev.

Times are the processor's. --every N takes only every Nth clip.
"""

import json
import logging
import random
import resource
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from pathlib import Path

import numpy as np
import soundfile
from praatio import textgrid
from scipy.optimize import minimize
from scipy.special import expit

from syllakit import Model, SyllakitError, load_model
from syllakit.base.io.tables import read_table
from syllakit.scripting.runtime.script import run_script
from syllakit.signal.audio.read import read_audio
from syllakit.signal.audio.samples import FULL_SCALE, Audio
from syllakit.tasks.alignment import confidence, path
from syllakit.tasks.alignment.cues import Cue
from syllakit.tasks.alignment.evidence import FreeLoop
from syllakit.tasks.alignment.script import read_script

RATE = 16000
PARTS = ("conversations", "hour", "clips", "confidence")
Clip = tuple[Path, str]
Label = tuple[float, float, str]


def main(
    model: str,
    *,
    split: str = "dev",
    only: Sequence[str] = PARTS,
    conversations: Path | None = None,
    corpus: Path = Path("../shared/data/common_voice_zh"),
    scorer: str | None = None,
    encoder: Path | None = None,
    every: int = 1,
    swap_every: int = 10,
    unspoken: bool = False,
) -> None:
    logging.disable(logging.WARNING)
    options = {name: value for name, value in [("scorer", scorer), ("encoder", encoder)] if value}
    loaded = load_model(model, **options)
    rows = read_table(corpus / f"{split}.tsv", ["path", "sentence"], quoting=False)[::every]
    clips = [(corpus / "clips" / row.cells["path"], row.cells["sentence"]) for row in rows]
    talks = sorted(conversations.glob("manual_suyuan/*/*.wav")) if conversations else []
    talks = talks[:6] if split == "dev" else talks[6:]
    if "conversations" in only and talks:
        measure_conversations(loaded, talks)
    if "hour" in only:
        measure_hour(loaded, [model, *(f"--{name}={value}" for name, value in options.items())], clips, unspoken)
    if "clips" in only:
        measure_clips(loaded, clips, swap_every)
    if "confidence" in only:
        measure_confidence(loaded, clips, talks)


def tally(kinds: Iterable[str]) -> str:
    return f"warnings: {dict(Counter(kinds))}"


def labels_of(talk: Path, source: str = "manual_suyuan") -> list[Label]:
    grid = talk.parents[2] / source / talk.parent.name / f"{talk.stem}.TextGrid"
    return [tuple(each) for each in textgrid.openTextgrid(str(grid), False).tiers[0].entries]


def pairs(one: Sequence[str], other: Sequence[str]) -> dict[int, int]:
    blocks = SequenceMatcher(None, one, other, autojunk=False).get_matching_blocks()
    return {first + step: second + step for first, second, size in blocks for step in range(size)}


def measure_conversations(model: Model, talks: Sequence[Path]) -> None:
    """Over both ends of the words that the annotator and mfa_ver2 share. One that we lack counts as 10 s out."""
    errors: dict[str, list[float]] = {"the other annotator": [], "mfa_ver2": [], "syllakit": []}
    for talk in talks:
        true, aligned = labels_of(talk), model.align(talk, talk.with_suffix(".txt"))
        ours = [(each.start, each.end, each.label) for each in aligned.written]
        systems = dict(zip(errors, [labels_of(talk, "manual_sijia"), labels_of(talk, "mfa_ver2"), ours], strict=True))
        found = {name: pairs([each[2] for each in true], [each[2] for each in own]) for name, own in systems.items()}
        for name, own in systems.items():
            for place in found["mfa_ver2"]:
                if place in found[name]:
                    errors[name] += [abs(own[found[name][place]][side] - true[place][side]) for side in (0, 1)]
                elif name == "syllakit":
                    errors[name] += [10.0, 10.0]
        print(f"{talk.parent.name}: confidence {aligned.confidence}, {tally(each.kind for each in aligned.warnings)}")
    for name, own in errors.items():
        gaps = 1000 * np.array(own)
        within = f"{np.mean(gaps <= 25):.1%} within 25 ms, {np.mean(gaps <= 50):.1%} within 50 ms"
        print(
            f"{name}: {len(gaps)} boundaries, mean {gaps.mean():.1f} ms, {within}, {np.mean(gaps > 1000):.2%} over 1 s"
        )


def measure_hour(model: Model, options: Sequence[str], clips: Sequence[Clip], unspoken: bool) -> None:
    sentences, spans, seconds = [], [], 0.0
    with tempfile.TemporaryDirectory() as scratch:
        audio, text = Path(scratch, "hour.wav"), Path(scratch, "hour.txt")
        with soundfile.SoundFile(audio, "w", RATE, 1, "PCM_16") as joined:
            for number, (clip, sentence) in enumerate(clips):
                samples = read_audio(clip).at_rate(RATE).samples[: 0 if unspoken and number % 10 == 1 else None]
                joined.write((samples / FULL_SCALE).clip(-1, 1))
                start, seconds = seconds, seconds + len(samples) / RATE
                if number % 10 != 5:
                    sentences.append(sentence)
                    spans.append((start, seconds))
        text.write_text("\n".join(sentences), encoding="utf-8")
        command = [sys.executable, "-m", "syllakit", "align", *options, str(audio), str(text), "--json"]
        aligned = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    scripts = [read_script([Cue(sentence)], model._folder.language) for sentence in sentences]
    words = [(word, span) for script, span in zip(scripts, spans, strict=True) for word in script]
    found, counts = pairs([word.text for word, _ in words], [each["label"] for each in aligned["written"]]), Counter()
    for place, (word, (start, end)) in enumerate(words):
        own = aligned["written"][found[place]] if place in found else None
        where = "not found" if own is None else "inside" if start <= own["start"] and own["end"] <= end else "outside"
        counts[end > start, where] += word.syllables
    spoken = sum(count for (is_spoken, _), count in counts.items() if is_spoken)
    inside = f"{counts[True, 'inside'] / spoken:.2%} inside their own clip"
    print(f"{seconds / 60:.1f} minutes, {spoken} syllables: {inside},", end=" ")
    print(f"{counts[True, 'outside']} outside, {counts[True, 'not found']} not found")
    if unspoken:
        print(f"of {counts.total() - spoken} unspoken syllables, {counts[False, 'outside']} were given times")
    print(f"{len(clips[5::10])} sentences have no text; {tally(each['kind'] for each in aligned['warnings'])}")
    print(f"{seconds / (usage.ru_utime + usage.ru_stime):.0f} times real time, {usage.ru_maxrss / 1024:.0f} MB")


def measure_clips(model: Model, clips: Sequence[Clip], swap_every: int) -> None:
    swapped = list(range(0, len(clips), swap_every))
    texts = {number: clips[other][1] for number, other in zip(swapped, np.roll(swapped, 1), strict=True)}
    model.align(*clips[0])  # Kernels and dictionaries are loaded once.
    warned, kinds, seconds, started = Counter(), Counter(), 0.0, time.process_time()
    for number, (clip, sentence) in enumerate(clips):
        try:
            aligned = model.align(clip, texts.get(number, sentence))
            own, seconds = {each.kind for each in aligned.warnings}, seconds + aligned.duration
        except SyllakitError:
            own = {"refused"}
        warned[number in texts] += bool(own)
        kinds.update(own if number not in texts else ())
    print(f"warned of {warned[True]} of {len(texts)} swapped transcripts,", end=" ")
    print(f"and of {warned[False]} of the {len(clips) - len(texts)} others {dict(kinds)}")
    print(f"{seconds / (time.process_time() - started):.0f} times real time")


def phrases_of(talk: Path) -> Iterator[tuple[Audio, str]]:
    audio, labels, phrase = read_audio(talk).at_rate(RATE), labels_of(talk), []
    for label, following in zip(labels, [*labels[1:], None], strict=True):
        phrase.append(label)
        if len(phrase) >= 8 and (not following or following[0] - label[1] > 0.2):
            yield audio.between(phrase[0][0] - 0.1, label[1] + 0.1), " ".join(each[2] for each in phrase)
            phrase = []


def measure_confidence(model: Model, clips: Sequence[Clip], talks: Sequence[Path]) -> None:
    """Wrong words replace right ones of their length. Each kind of speech, and right and wrong, weigh alike."""
    kinds = {"clips": [(read_audio(clip).at_rate(RATE), text) for clip, text in clips]}
    if talks:
        kinds["conversations"] = [phrase for talk in talks for phrase in phrases_of(talk)]
    scorer, language, chance = model._scorer, model._folder.language, random.Random(0)
    finder = path.PathFinder(scorer, model._folder.dictionary, language)
    loop, rows, truths, weights = FreeLoop(model._folder.dictionary, scorer.compiler), [], [], []
    for kind, items in kinds.items():
        scripts = [read_script([Cue(text)], language) for _, text in items]
        pool = [word for words in scripts for word in words if word.parts]
        fits, own_truths = {0.0: [], 0.15: [], 1.0: []}, []
        for (audio, _), words in zip(items, scripts, strict=True):
            evidence = loop.weigh(scorer.stream()(audio.samples, True)[:, : scorer.state_count])
            for wrong_share, own_fits in fits.items():
                text = [
                    chance.choice([each for each in pool if each.syllables == word.syllables] or [word])
                    if chance.random() < wrong_share else word for word in words
                ]  # fmt: skip
                if placed := finder.find(text, evidence, path.FORCED, due=len(text)):
                    own_fits.append(
                        np.average([each.fit for each in placed], weights=[each.end - each.start for each in placed])
                    )
                    rows.append(confidence.predictors(text, placed))
                    own_truths += [text[each.number].text == words[each.number].text for each in placed]
        right, wrong = np.percentile(fits[0.0], [2, 10, 50]).round(2), np.percentile(fits[1.0], [50, 90, 98]).round(2)
        print(f"{kind}: right texts fit {right} (2, 10 and 50%), and wrong ones {wrong} (50, 90 and 98%)")
        truths += own_truths
        counts = Counter(own_truths)
        weights += [1 / counts[each] for each in own_truths]
    print(f"speech without text is given {path.FOLLOWING.other_fit}")
    inputs, is_right, weight = np.concatenate(rows), np.array(truths), np.array(weights) / sum(weights)

    def loss(coefficients: np.ndarray) -> float:
        return float(weight @ np.logaddexp(0, np.where(is_right, -1, 1) * (inputs @ coefficients)))

    fitted = minimize(loss, np.zeros(inputs.shape[1])).x
    print(f"WEIGHTS {confidence.WEIGHTS} lose {loss(np.array(confidence.WEIGHTS)):.3f};", end=" ")
    print(f"the best, {tuple(fitted.round(1).tolist())}, {loss(fitted):.3f}")
    bins = np.minimum(5 * expit(inputs @ confidence.WEIGHTS), 4).astype(int)
    for number in np.unique(bins):
        share = np.average(is_right[bins == number], weights=weight[bins == number])
        print(f"  confidence from {number / 5:.1f}: {np.sum(bins == number)} words, {share:.0%} right")


if __name__ == "__main__":
    run_script(main, __doc__)
