"""The files that HTK's programs were given. NumPy promises never to change RandomState's numbers."""

from dataclasses import replace

import numpy as np
from scipy.signal import lfilter

from syllakit.acoustics.hmm.edit import flat_start, split_mixtures
from syllakit.base.htk.kinds import Kind
from syllakit.base.htk.mmf_writer import write_hmms
from syllakit.base.htk.parameters import Parameters, write_parameters
from syllakit.utils.make_word_loop import make_word_loop
from tests.helpers import write, write_wav

_FRAMES = "TARGETRATE = 100000; WINDOWSIZE = 250000"
CONFIGS = {
    "mfcc": f"{_FRAMES}; TARGETKIND = MFCC_0_D_A; NUMCEPS = 6",
    "mandarin": "TARGETRATE = 100000; WINDOWSIZE = 320000; TARGETKIND = MFCC_E_Z; NUMCHANS = 24; ZMEANSOURCE = T",
    "band": f"{_FRAMES}; TARGETKIND = FBANK; NUMCHANS = 10; LOFREQ = 300; HIFREQ = 3400; USEPOWER = T",
    "plp": f"{_FRAMES}; TARGETKIND = PLP_0; NUMCHANS = 24; USEPOWER = T",
    "lpcc": "TARGETRATE = 116100; WINDOWSIZE = 232200; TARGETKIND = LPCEPSTRA; LPCORDER = 20; NUMCEPS = 20",
    "compressed": f"{_FRAMES}; TARGETKIND = MFCC_E; USEHAMMING = F; PREEMCOEF = 0.9; SAVECOMPRESSED = T",
}
WORDS = {"AB": ["a", "b"], "AC": ["a", "c"], "BC": ["b", "c"], "C": ["c"]}
SENTENCES = {"u0": "AB C BC", "u1": "AC AB", "u2": "C BC AC AB", "u3": "BC AB C AC", "u4": "AB AC C"}
PENALTY = -3.0


def write_inputs(folder):
    _write_audio(folder)
    hmms = _write_model(folder)
    _write_utterances(folder, hmms)
    _write_strings(folder)
    return folder


def _write_audio(folder):
    """Pulses through two resonances, growing louder, in noise."""
    count = 2000
    samples = 3000.0 * (np.arange(count) % 107 == 0) * np.linspace(0.2, 1, count)
    for denominator in ([1, -1.85, 0.93], [1, -1.2, 0.9]):
        samples = lfilter([1], denominator, samples)
    write_wav(folder / "a.wav", np.round(samples + np.random.RandomState(0).normal(0, 100, count)))
    for name, settings in CONFIGS.items():
        write(folder / f"{name}.cfg", "\n".join(["SOURCEFORMAT = WAV", *settings.split("; "), ""]))


def _write_model(folder):
    """Two Gaussians a state, near enough to the others' that some words are misheard."""
    random = np.random.RandomState(1)
    hmms = flat_start(Kind("USER"), {"a": 2, "b": 3, "c": 1}, np.zeros(2), np.ones(2), 0.01)
    hmms = split_mixtures(hmms, np.full(hmms.state_count, 2))
    means = random.normal(0, 2, (hmms.state_count, 2))[hmms.owners] + random.normal(0, 0.5, hmms.means.shape)
    variances = random.uniform(0.5, 1.5, hmms.means.shape)
    hmms = replace(hmms, means=means.astype(np.float32), variances=variances.astype(np.float32))
    write_hmms(hmms, folder / "hmmdefs", folder / "hmmlist")
    entries = [f"{word} {' '.join(units)} sp\n" for word, units in WORDS.items()]
    write(folder / "dict", "".join([*entries, "SIL sil\n"]))
    make_word_loop(folder / "dict", folder / "loop")
    return hmms


def _write_utterances(folder, hmms):
    random = np.random.RandomState(2)
    words = {}
    units = {}
    for name, sentence in SENTENCES.items():
        words[name] = ["SIL", *sentence.split(), "SIL"]
        units[name] = ["sil", *(unit for word in sentence.split() for unit in [*WORDS[word], "sp"]), "sil"]
        # A short pause takes no time in half of its places.
        spoken = [unit for unit in units[name] if unit != "sp" or random.rand() < 0.5]
        states = [state for unit in spoken for state in hmms.hmms[unit].states]
        path = np.repeat(states, random.randint(2, 6, len(states)))
        frames = random.normal(hmms.means[hmms.offsets[path] + random.randint(2, size=len(path))], 1.3)
        write_parameters(folder / f"{name}.usr", Parameters(frames.astype(np.float32), 100000, Kind("USER")))
    _write_mlf(folder / "words.mlf", words, "lab")
    _write_mlf(folder / "units.mlf", units, "lab")


def _write_strings(folder):
    """Strings of few letters, whose alignments often tie. Every tenth is heard right."""
    random = np.random.RandomState(3)
    said = {f"s{number}": random.choice(list("abcd"), random.randint(1, 12)) for number in range(200)}
    heard = {name: random.choice(list("abcd"), random.randint(1, 12)) for name in said}
    heard |= {name: said[name] for name in list(said)[::10]}
    _write_mlf(folder / "said.mlf", said, "lab")
    _write_mlf(folder / "heard.mlf", heard, "rec")
    write(folder / "letters", "a\nb\nc\nd\n")


def _write_mlf(path, labels, suffix):
    entries = ["\n".join([f'"*/{name}.{suffix}"', *own, ".\n"]) for name, own in labels.items()]
    write(path, "#!MLF!#\n" + "".join(entries))
