"""Ours and a peer on the same input, in turns, one core each.

Both sides read their model and their input files. Ours is timed inside Python, after its kernels are compiled. Each
side's least CPU time counts. The slower a peer is, the fewer of the clips it gets.
"""

import os
import re
import shutil
import subprocess
from collections.abc import Callable, Iterator, Sequence
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from _measuring import Figure, Inputs, copy_features, cpu_seconds, labels

from syllakit.acoustics.hmm.reestimate import reestimate
from syllakit.acoustics.hmm.statistics import Accumulator, Statistics
from syllakit.base.htk.dictionary import Pronunciation, write_dictionary
from syllakit.base.htk.labels import Label, write_mlf
from syllakit.base.htk.lattice import Link, WordNetwork, write_slf
from syllakit.base.htk.mmf_writer import write_hmms
from syllakit.base.htk.parameters import read_parameters
from syllakit.base.htk.scripts import write_script
from syllakit.errors import SyllakitError
from syllakit.language.mandarin.language import Mandarin
from syllakit.recipes._runner.config import load_config
from syllakit.search import grammars
from syllakit.search.decoder import Decoder
from syllakit.search.network import Network
from syllakit.search.spotting import KeywordPaths, KeywordSearch, best_of_each
from syllakit.signal.audio.read import read_audio
from syllakit.signal.features.options import FeatureConfig
from syllakit.steps._folders import write_segments
from syllakit.tasks.spotting.lists import pronounce_keywords, read_keywords
from syllakit.tasks.spotting.settings import SpottingSettings

BEAM = 250.0
LOOP_PENALTY = -40.0
FILLER_PENALTY = -55.0
WIDENING_BEAM = (250.0, 150.0, 1000.0)  # HTK's first beam, step and limit.
BEAMS = tuple(np.arange(250.0, 1001, 150))  # The same, for us.
NO_HTK = "HTK is absent: name the folder of its programs in HTK_BIN"


class Contest:
    def __init__(self, inputs: Inputs, name: str, clips: int | None = None, rounds: int = 3) -> None:
        self.inputs = inputs
        self.names = inputs.names[:clips]
        self.out = inputs.folder / "out"
        self._name = name
        self._rounds = rounds
        self.absence = None if shutil.which("HVite", path=os.environ.get("HTK_BIN", "")) else NO_HTK

    def htk(self, tool: str, *words: object) -> str:
        """The clips and the model are given to every tool but HCopy."""
        inputs = self.inputs
        if tool != "HCopy":
            write_script(inputs.folder / "scp", [[f"{name}.mfc"] for name in self.names])
            config = inputs.reference / "config/load38.cfg"
            words = ("-C", config, "-S", "scp", "-H", inputs.definitions, *words, inputs.units)
        command = [Path(os.environ["HTK_BIN"], tool).resolve(), *map(str, words)]
        run = subprocess.run(command, cwd=inputs.folder, capture_output=True, text=True, check=False)
        if run.returncode:
            raise SyllakitError(f"{tool} failed:\n{run.stdout[-1000:]}{run.stderr[-1000:]}")
        return run.stdout

    def hold(self, ours: Callable, theirs: Callable, compare: Callable[..., tuple[bool, str]]) -> Figure:
        """`compare` is given what the two sides returned. They write in `out`, which is emptied before each round."""
        sides = [ours] if self.absence else [ours, theirs]
        turns = []
        for number in range(1 + self._rounds):
            shutil.rmtree(self.out, ignore_errors=True)
            self.out.mkdir()
            turns.append([cpu_seconds(side) for side in (sides if number else [ours])])
        frames = self.inputs.frame_count(self.names)
        costs = [1e6 * min(seconds for seconds, _ in side) / frames for side in zip(*turns[1:], strict=True)]
        if self.absence:
            return Figure(self._name, None, note=f"{self.absence}; ours takes {costs[0]:.1f} µs a frame")
        agrees, how = compare(*(outcome for _, outcome in turns[-1]))
        note = f"{costs[0]:.1f} and {costs[1]:.1f} µs a frame on {len(self.names)} clips; {how}"
        return Figure(self._name, costs[1] / costs[0], "times", note, agrees=agrees)

    def same_labels(self, key: Callable[[Label], object], least: float) -> tuple[bool, str]:
        ours = labels(self.out / "ours.mlf")
        theirs = labels(self.out / "theirs.mlf")
        same = np.mean([[*map(key, ours[name])] == [*map(key, theirs.get(name, []))] for name in self.names])
        return same >= least, f"{same:.0%} of the sentences identical"


def _our_features(contest: Contest) -> None:
    config = FeatureConfig([contest.inputs.folder / "make.cfg"])
    for name in contest.names:
        copy_features(contest.inputs.wav(name), contest.out / f"{name}.mfc", config)


def features(inputs: Inputs) -> Iterator[Figure]:
    contest = Contest(inputs, "Features from WAV, against HCopy")
    write_script(inputs.folder / "pairs", [[f"{name}.wav", f"out/{name}.htk"] for name in contest.names])

    def compare(*_):
        def gap(name):
            ours, theirs = (read_parameters(contest.out / f"{name}.{end}").frames for end in ("mfc", "htk"))
            return np.abs(ours - theirs).max()

        close = np.mean([gap(name) < 0.01 for name in contest.names])
        return close > 0.9, f"{close:.0%} of the files within 0.01"

    yield contest.hold(
        lambda: _our_features(contest), lambda: contest.htk("HCopy", "-C", "make.cfg", "-S", "pairs"), compare
    )


def kaldi_features(inputs: Inputs) -> Iterator[Figure]:
    """The peer does less: it takes no differences, and writes nothing."""
    contest = Contest(inputs, "Features, against kaldi-native-fbank")
    contest.absence = None if find_spec("kaldi_native_fbank") else "it is absent: pip install kaldi-native-fbank"

    def theirs():
        import kaldi_native_fbank as peer

        options = peer.MfccOptions()
        options.frame_opts.dither = 0
        options.frame_opts.frame_length_ms = 32
        options.frame_opts.window_type = "hamming"
        options.mel_opts.num_bins = 24
        options.mel_opts.low_freq = 0
        cepstra = {}
        for name in contest.names:
            mfcc = peer.OnlineMfcc(options)
            mfcc.accept_waveform(16000, read_audio(inputs.wav(name)).samples.tolist())
            cepstra[name] = np.array([mfcc.get_frame(frame) for frame in range(mfcc.num_frames_ready)])[:, 1:]
        return cepstra

    def compare(_, cepstra):
        def correlation(name):
            ours = read_parameters(contest.out / f"{name}.mfc").frames[:, :12]
            theirs = cepstra[name]
            return np.corrcoef(ours.ravel(), (theirs - theirs.mean(axis=0)).ravel())[0, 1]

        middle = np.median([*map(correlation, contest.names)])  # It takes powers where HTK takes magnitudes.
        return middle > 0.9, f"the cepstra correlate at {middle:.2f}"

    yield contest.hold(lambda: _our_features(contest), theirs, compare)


def _write_transcripts(path: Path, transcripts: dict[str, Sequence[str]]) -> None:
    write_mlf(path, {f"*/{name}.lab": [list(map(Label, own))] for name, own in transcripts.items()})


def _spell(inputs: Inputs, words: Sequence[str]) -> tuple[str, ...]:
    return tuple(unit for word in words for unit in inputs.dictionary[word][0].units)


def baum_welch(inputs: Inputs) -> Iterator[Figure]:
    contest = Contest(inputs, "A Baum-Welch pass, against HERest", rounds=1)
    spelt = {name: ["sil", *_spell(inputs, inputs.said[name]), "sil"] for name in contest.names}
    _write_transcripts(inputs.folder / "units.mlf", spelt)

    def ours():
        model = inputs.model()
        sums = Statistics.empty(model.hmms)
        accumulator = Accumulator(sums, model.mixtures, BEAMS)
        averages = {}
        for name, units in spelt.items():
            network = Network()
            network.finals.append(network.chain(0, network.junction(), units))
            frames = inputs.frames(model, name)
            before = sums.log_likelihood
            accumulator.add(model.compiler.compile(network), frames)  # With no band from an earlier pass.
            averages[name] = (sums.log_likelihood - before) / len(frames)
        accumulator.flush()
        updated = reestimate(model.hmms, sums, min_occupancy=2.0, min_probability=1e-4, variance_prior=0.0)
        write_hmms(updated, contest.out / "ours.mmf", binary=True)
        return sums.log_likelihood / sums.frames, averages

    def theirs():
        said = contest.htk("HERest", "-T", 1, "-B", "-t", *WIDENING_BEAM, "-I", "units.mlf", "-M", "out")
        found = re.findall(r"Data: (\S+)\.mfc.*\n(?:Retrying.*\n)* Utterance prob per frame = (\S+)", said)
        return float(re.search(r"log prob per frame = (\S+)", said)[1]), {name: float(each) for name, each in found}

    def compare(one, other):
        """We prune forwards and HERest backwards, so each loses the best path of a few clips that the other keeps."""
        same = np.mean([abs(one[1][name] - other[1].get(name, 0)) < 0.001 for name in contest.names])
        note = f"log-likelihoods {one[0]:.3f} and {other[0]:.3f}, {same:.0%} of the clips within 0.001"
        return same > 0.9 and abs(one[0] - other[0]) < 0.1, note

    yield contest.hold(ours, theirs, compare)


def alignment(inputs: Inputs) -> Iterator[Figure]:
    contest = Contest(inputs, "Forced alignment, against HVite", rounds=1)
    _write_transcripts(inputs.folder / "words.mlf", inputs.said)

    def ours():
        model = inputs.model()
        aligned = {}
        for name in contest.names:
            network = grammars.sentence(inputs.dictionary, inputs.said[name], edge_skip=None)
            aligned[name] = model.align(network, inputs.frames(model, name), BEAMS).words
        write_segments(contest.out / "ours.mlf", aligned, 0.01, "rec")

    def theirs():
        options = ("-a", "-b", "SIL", "-t", *WIDENING_BEAM, "-I", "words.mlf", "-i", "out/theirs.mlf")
        contest.htk("HVite", *options, inputs.reference / "train/dict")

    yield contest.hold(ours, theirs, lambda *_: contest.same_labels(lambda label: round(label.start / 1e5), 0.9))


def syllable_loop(inputs: Inputs) -> Iterator[Figure]:
    contest = Contest(inputs, "The syllable loop, against HVite", clips=40, rounds=2)

    def ours():
        model = inputs.model()
        decoder = Decoder(grammars.word_loop(inputs.dictionary, LOOP_PENALTY), model.compiler)
        heard = {name: decoder.decode(model.score(inputs.frames(model, name)), BEAM) for name in contest.names}
        write_segments(contest.out / "ours.mlf", heard, 0.01, "rec")

    def theirs():
        options = ("-t", BEAM, "-p", LOOP_PENALTY, "-w", inputs.reference / "decode/loop.slf", "-i", "out/theirs.mlf")
        contest.htk("HVite", *options, inputs.reference / "train/dict")

    # Our loop charges nothing for a silence, where HVite's charges a word's penalty.
    yield contest.hold(ours, theirs, lambda *_: contest.same_labels(lambda label: label.name, 0.6))


def keywords(inputs: Inputs) -> Iterator[Figure]:
    """Ours always gives the ten best keywords. HVite is timed for ten too, and for its single best path."""
    language = Mandarin()
    listed = pronounce_keywords(read_keywords(inputs.corpus / "keywords.txt"), language, quiet=True)
    by_text = {each.text: tuple(map(language.word, each.tokens)) for each in listed}
    entries = [words for words in by_text.values() if set(words) <= inputs.dictionary.keys()]
    spelt = {f"K{number}": words for number, words in enumerate(entries)}
    _write_keyword_network(inputs, spelt)
    recipe = load_config("mandarin_kws", None, [], {})["spotting"]
    beam = SpottingSettings(beam=recipe["beam"], long_list_share=recipe["long_list_share"]).beam_for(len(entries))

    def race(contest: Contest, *options: object) -> Figure:
        def ours():
            model = inputs.model()
            found = {}
            search = KeywordSearch(model.compiler, inputs.dictionary, entries, filler_penalty=FILLER_PENALTY, beam=beam)
            for name in contest.names:
                paths = KeywordPaths(search)
                best = best_of_each(paths.feed(model.score(inputs.frames(model, name)), last=True)[0])
                found[name] = [entries[paths.match(word_end).entries[0]] for word_end in best[:10]]
            return found

        def theirs():
            contest.htk("HVite", "-t", BEAM, *options, "-w", "keyword_net", "-i", "out/theirs.mlf", "keyword_dict")

        def compare(found, _):
            paths = labels(contest.out / "theirs.mlf")
            spotted = {name: [spelt[each.name] for each in own if each.name in spelt] for name, own in paths.items()}
            right = [
                sum(side.get(name, [])[:1] == [by_text.get(inputs.trials[name])] for name in contest.names)
                for side in (found, spotted)
            ]
            return right[0] >= right[1], f"Top-1 right in {right[0]} and {right[1]}"

        return contest.hold(ours, theirs, compare)

    name = f"{len(listed):,} keywords, against HVite's"
    yield race(Contest(inputs, f"{name} ten best", clips=min(12, len(inputs.names) // 4 + 1), rounds=1), "-n", 10, 10)
    yield race(Contest(inputs, f"{name} one best", clips=50, rounds=1))


def _write_keyword_network(inputs: Inputs, spelt: dict[str, tuple[str, ...]]) -> None:
    """Fillers loop at nodes 1 and 2, and one keyword leads from the first to the second."""
    units = {key: [Pronunciation(_spell(inputs, words))] for key, words in spelt.items()}
    write_dictionary(inputs.folder / "keyword_dict", inputs.dictionary | units)
    words = [None] * 4
    links = [Link(0, 1), Link(2, 3)]
    for source, target, choices in [(1, 1, inputs.dictionary), (1, 2, spelt), (2, 2, inputs.dictionary)]:
        for word in choices:
            penalty = FILLER_PENALTY * (word != "SIL" and word not in spelt)
            links += [Link(source, len(words), None, penalty), Link(len(words), target)]
            words.append(word)
    write_slf(inputs.folder / "keyword_net", WordNetwork(words, links))
