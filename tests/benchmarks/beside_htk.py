"""Ours beside HTK 3.4.1: the same input, in turns, one core each. It prints the ratios of CPU time.

HTK_BIN=htk/bin python tests/benchmarks/beside_htk.py HTK_REFERENCE CORPUS [--clips 100]

Both sides read their model and their input files, and write their output. Ours is timed inside Python, after its
kernels are compiled. The best of --rounds counts. The exit status is 1 if the outputs disagree.
"""

import os
import re
import resource
import subprocess
import tempfile
import time
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from syllakit import load_model
from syllakit.audio.read import read_audio, wav_bytes
from syllakit.errors import SyllakitError
from syllakit.features.files import convert_file
from syllakit.features.options import read_feature_options
from syllakit.hmm.acoustic import BEAMS, AcousticModel
from syllakit.hmm.reestimate import reestimate
from syllakit.hmm.statistics import Statistics
from syllakit.htk.dictionary import Pronunciation, read_dictionary, write_dictionary
from syllakit.htk.labels import Label, read_mlf, write_mlf
from syllakit.htk.lattice import Link, WordNetwork, loop_of, write_slf
from syllakit.htk.mmf_reader import read_hmms
from syllakit.htk.mmf_writer import write_hmms
from syllakit.htk.parameters import read_parameters
from syllakit.htk.scripts import write_script
from syllakit.io.tables import read_table
from syllakit.keywords.lists import pronounce_keywords, read_keywords
from syllakit.lang.mandarin.language import Mandarin
from syllakit.runtime.jobs import single_threaded
from syllakit.runtime.script import run_script
from syllakit.search import grammars
from syllakit.search.decoder import Decoder
from syllakit.search.network import Network
from syllakit.search.spotting import KeywordPaths, KeywordSearch, best_of_each

BEAM, LOOP_PENALTY, FILLER_PENALTY, KEYWORD_BEAM = 250.0, -40.0, -55.0, 150.0


def cpu_seconds(work: Callable[[], object]) -> tuple[float, object]:
    def used() -> float:
        return time.process_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    started, outcome = used(), work()
    return used() - started, outcome


class Bench:
    """Each task gives our side, the peer's, and a function that says how far their outputs agree."""

    def __init__(self, reference: Path, corpus: Path, folder: Path, clips: int) -> None:
        self.reference, self.corpus, self.folder = reference, corpus, folder
        self.dictionary, self.units = read_dictionary(reference / "train/dict"), reference / "train/units"
        said = {
            Path(key).stem: [each.name for each in own[0]]
            for key, own in read_mlf(reference / "decode/test_syllables.mlf").items()
        }
        trials = {
            Path(cells["path"]).stem: cells["keyword"]
            for _, cells in read_table(corpus / "keyword_trials_test.tsv", ["path"])
        }
        self.names = sorted(said, key=lambda name: not trials.get(name))[:clips]
        self.said, self.trials = {name: said[name] for name in self.names}, trials
        for name in self.names:
            (folder / f"{name}.wav").write_bytes(wav_bytes(read_audio(corpus / f"clips/{name}.opus")))
        config = re.sub(
            r"(?m)^.*(SOURCEFORMAT|HEADERSIZE|ORDER|TARGETKIND).*$", "", (reference / "config/mandarin.cfg").read_text()
        )
        (folder / "make.cfg").write_text(f"{config}\nSOURCEFORMAT = WAV\nTARGETKIND = MFCC_E_D_A_Z\n")
        self.our_features()

    def htk(self, tool: str, *words: object, names: list[str] | None = None) -> str:
        if tool != "HCopy":
            write_script(self.folder / "scp", [[self.folder / f"{name}.mfc"] for name in names or self.names])
            words = (
                "-C",
                self.reference / "config/load38.cfg",
                "-S",
                "scp",
                "-H",
                self.reference / "mandarin_32mix.mmf",
                *words,
                self.units,
            )
        command = [Path(os.environ["HTK_BIN"], tool).resolve(), *map(str, words)]
        return subprocess.run(command, cwd=self.folder, capture_output=True, text=True, check=True).stdout

    def model(self) -> AcousticModel:
        return AcousticModel(read_hmms(self.reference / "mandarin_32mix.mmf", self.units))

    def frames(self, model: AcousticModel, name: str) -> np.ndarray:
        return model.frames(read_parameters(self.folder / f"{name}.mfc"))

    def labels(self, name: str) -> dict[str, list[Label]]:
        return {Path(key).stem: own[0] for key, own in read_mlf(self.folder / name).items()}

    def our_features(self) -> None:
        options = read_feature_options(self.folder / "make.cfg")
        for name in self.names:
            convert_file(self.folder / f"{name}.wav", self.folder / f"{name}.mfc", options)

    def features(self):
        write_script(self.folder / "pairs", [[f"{name}.wav", f"{name}.htk"] for name in self.names])

        def agreement(*_):
            pairs = (
                [read_parameters(self.folder / f"{name}.{end}").frames for end in ("mfc", "htk")] for name in self.names
            )
            close = np.mean([np.abs(ours - theirs).max() < 0.01 for ours, theirs in pairs])
            return close > 0.9, f"{close:.0%} of the files within 0.01"

        return self.our_features, lambda: self.htk("HCopy", "-C", "make.cfg", "-S", "pairs"), agreement

    def baum_welch(self):
        spelt = {
            name: ["sil", *(unit for word in words for unit in self.dictionary[word][0].units), "sil"]
            for name, words in self.said.items()
        }
        write_mlf(
            self.folder / "units.mlf", {f"*/{name}.lab": [list(map(Label, units))] for name, units in spelt.items()}
        )

        def ours():
            model = self.model()
            sums = Statistics.empty(model.hmms)
            for name, units in spelt.items():
                network = Network()
                network.finals.append(network.chain(0, network.junction(), units))
                sums.accumulate(model.compiler.compile(network), model.mixtures, self.frames(model, name), BEAMS)
            updated = reestimate(model.hmms, sums, min_occupancy=2.0, min_probability=1e-4, variance_prior=0.0)
            write_hmms(updated, self.folder / "ours.mmf", binary=True)
            return sums.log_likelihood / sums.frames

        def theirs():
            said = self.htk("HERest", "-T", 1, "-B", "-t", BEAM, 150.0, 1000.0, "-I", "units.mlf", "-M", ".")
            return float(re.search(r"log prob per frame = (\S+)", said)[1])

        return ours, theirs, lambda one, other: (abs(one - other) < 0.02, f"{one:.3f} and {other:.3f} a frame")

    def alignment(self):
        write_mlf(
            self.folder / "words.mlf", {f"*/{name}.lab": [list(map(Label, words))] for name, words in self.said.items()}
        )

        def ours():
            model = self.model()
            networks = {
                name: grammars.sentence(self.dictionary, words, edge_skip=None) for name, words in self.said.items()
            }
            return {
                name: [word.start for word in model.align(each, self.frames(model, name)).words]
                for name, each in networks.items()
            }

        def theirs():
            self.htk(
                "HVite",
                "-a",
                "-b",
                "SIL",
                "-t",
                BEAM,
                150.0,
                1000.0,
                "-I",
                "words.mlf",
                "-i",
                "aligned",
                self.reference / "train/dict",
            )
            return {name: [round(each.start / 1e5) for each in own] for name, own in self.labels("aligned").items()}

        return ours, theirs, self.same_sentences

    def syllable_loop(self):
        write_slf(self.folder / "loop", loop_of(list(self.dictionary)))

        def ours():
            model, network = self.model(), grammars.word_loop(self.dictionary, LOOP_PENALTY)
            decoder = Decoder(network, model.compiler)
            return {
                name: [each.name for each in decoder.decode(model.score(self.frames(model, name)), BEAM)]
                for name in self.names
            }

        def theirs():
            self.htk(
                "HVite",
                "-t",
                BEAM,
                "-p",
                LOOP_PENALTY,
                "-w",
                self.reference / "decode/loop.slf",
                "-i",
                "heard",
                self.reference / "train/dict",
            )
            return {name: [each.name for each in own] for name, own in self.labels("heard").items()}

        return ours, theirs, lambda one, other: self.same_sentences(one, other, 0.6)

    def same_sentences(self, ours, theirs, least=0.9):
        same = np.mean([ours[name] == theirs.get(name) for name in self.names])
        return same > least, f"{same:.0%} of the sentences identical"

    def keywords(self):
        """HVite takes about real time, so it gets a fifth of the clips."""
        language, names = Mandarin(), self.names[: max(len(self.names) // 5, 1)]
        listed = pronounce_keywords(read_keywords(self.corpus / "keywords.txt"), language, quiet=True)
        entries = {each.text: tuple(map(language.word, each.tokens)) for each in listed}
        entries = {text: words for text, words in entries.items() if set(words) <= self.dictionary.keys()}
        spelt = {f"K{number}": words for number, words in enumerate(entries.values())}
        units = {
            key: [Pronunciation(tuple(unit for word in words for unit in self.dictionary[word][0].units))]
            for key, words in spelt.items()
        }
        write_dictionary(self.folder / "keyword_dict", self.dictionary | units)
        words, links = [None] * 4, [Link(0, 1), Link(2, 3)]  # Fillers loop at 1 and at 2, and a keyword leads between.
        for source, target, choices in [(1, 1, self.dictionary), (1, 2, spelt), (2, 2, self.dictionary)]:
            for word in choices:
                links += [
                    Link(source, len(words), None, FILLER_PENALTY * (word != "SIL" and word not in spelt)),
                    Link(len(words), target),
                ]
                words.append(word)
        write_slf(self.folder / "keyword_net", WordNetwork(words, links))

        def ours():
            model, found = self.model(), {}
            search = KeywordSearch(
                model.compiler, self.dictionary, list(spelt.values()), filler_penalty=FILLER_PENALTY, beam=KEYWORD_BEAM
            )
            for name in names:
                paths = KeywordPaths(search)
                best = best_of_each(paths.feed(model.score(self.frames(model, name)), last=True)[0])
                found[name] = [tuple(each.name for each in paths.match(arrival).syllables) for arrival in best[:10]][:1]
            return found

        def theirs():
            self.htk("HVite", "-t", BEAM, "-w", "keyword_net", "-i", "spotted", "keyword_dict", names=names)
            return {
                name: [spelt[each.name] for each in own if each.name in spelt]
                for name, own in self.labels("spotted").items()
            }

        def agreement(*sides):
            right = [sum(side.get(name) == [entries.get(self.trials[name])] for name in names) for side in sides]
            return right[0] >= right[1], f"{right[0]} and {right[1]} of {len(names)} right"

        return ours, theirs, agreement

    def kaldi_native_fbank(self):
        import kaldi_native_fbank as peer

        options = peer.MfccOptions()
        options.frame_opts.dither, options.frame_opts.frame_length_ms, options.mel_opts.num_bins = 0, 32, 24

        def theirs():
            counts = []
            for name in self.names:
                (mfcc := peer.OnlineMfcc(options)).accept_waveform(
                    16000, read_audio(self.folder / f"{name}.wav").samples.tolist()
                )
                counts.append(len(np.array([mfcc.get_frame(frame) for frame in range(mfcc.num_frames_ready)])))
            return counts

        def agreement(_, counts):
            return counts == [
                len(read_parameters(self.folder / f"{name}.mfc").frames) for name in self.names
            ], "as many frames; it makes no differences"

        return self.our_features, theirs, agreement

    def alone(self) -> None:
        model, square = self.model(), np.ones((1024, 1024), np.float32)
        frames = [self.frames(model, name) for name in self.names[:20]]
        rate = 2 * 1024**3 / min(cpu_seconds(lambda: square @ square)[0] for _ in range(5)) / 1e9
        model.score(frames[0])
        ours = (
            2
            * model.mixtures.coefficients.size
            * sum(map(len, frames))
            / cpu_seconds(lambda: list(map(model.score, frames)))[0]
            / 1e9
        )
        print(f"NumPy's float32 matrix product: {rate:.1f} GFLOP/s; Gaussian scoring: {ours:.1f}, or {ours / rate:.0%}")
        ready, keywords = load_model("mandarin"), read_keywords(self.corpus / "keywords.txt")
        clips = [self.folder / f"{name}.wav" for name in self.names]
        ready.spot(clips[0], keywords)
        seconds, spoken = cpu_seconds(lambda: sum(ready.spot(clip, keywords).duration for clip in clips))
        print(f"the ready model, {len(keywords)} keywords: {spoken / seconds:.0f} times real time")


def main(reference: Path, corpus: Path, *, clips: int = 100, rounds: int = 2) -> None:
    with tempfile.TemporaryDirectory() as folder, single_threaded():
        bench, disagree = Bench(reference.resolve(), corpus, Path(folder), clips), []
        for task in ("features", "kaldi_native_fbank", "baum_welch", "alignment", "syllable_loop", "keywords"):
            if task == "kaldi_native_fbank" and not find_spec(task):
                print(f"{task:<20}absent: install the extra `peers`")
                continue
            ours, theirs, agreement = getattr(bench, task)()
            ours()
            if task != "kaldi_native_fbank" and not os.environ.get("HTK_BIN"):
                print(f"{task:<20}ours {cpu_seconds(ours)[0]:6.2f} s; HTK is absent: name its folder in HTK_BIN")
                continue
            turns = [(cpu_seconds(ours), cpu_seconds(theirs)) for _ in range(rounds)]
            own, peer = (min(turn[side][0] for turn in turns) for side in (0, 1))
            agrees, how = agreement(turns[-1][0][1], turns[-1][1][1])
            print(f"{task:<20}ours {own:6.2f} s, peer {peer:6.2f} s: {peer / own:5.1f} times; {how}", flush=True)
            disagree += [task] * (not agrees)
        bench.alone()
    if disagree:
        raise SyllakitError(f"the outputs disagree in {', '.join(disagree)}")


if __name__ == "__main__":
    run_script(main, __doc__)
