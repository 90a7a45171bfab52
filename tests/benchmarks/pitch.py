"""RAPT beside pysptk's and Praat, on the dev split of a finished run.

python tests/benchmarks/pitch.py WORK     (needs: pip install pysptk praat-parselmouth 'setuptools<81')
"""

import time
from pathlib import Path

import numpy as np

from syllakit.errors import SyllakitError
from syllakit.scripting.runtime.jobs import single_threaded
from syllakit.scripting.runtime.script import run_script
from syllakit.signal.datadir import read_data_dir
from syllakit.signal.pitch.options import STRICT_VO_BIAS, RaptOptions
from syllakit.signal.pitch.rapt import track_pitch


def main(work: Path) -> None:
    try:
        import parselmouth
        import pysptk
    except ImportError as error:
        raise SyllakitError(f"a peer is absent ({error}); see --help") from None

    def praat(audio):
        pitch = parselmouth.Sound(audio.samples / 32768.0, audio.rate).to_pitch(0.01, 50, 400)
        return np.r_[np.zeros(round(pitch.x1 * 100)), pitch.selected_array["frequency"]]

    trackers = {
        # pysptk's frame i starts, rather than is centred, at i times the step.
        "pysptk": lambda audio: np.r_[0, pysptk.rapt(audio.samples, audio.rate, 160, min=50, max=400)],
        "Praat": praat,
        "ours, `syllakit pitch`": lambda audio: track_pitch(audio, RaptOptions(vo_bias=STRICT_VO_BIAS)).f0,
        "ours, for tones": lambda audio: track_pitch(audio).f0,
    }
    recordings = [utterance.load().at_rate(16000) for utterance in read_data_dir(work / "data/dev")]
    track_pitch(recordings[0])  # Compilation is not timed.
    tracks, seconds = {name: [] for name in trackers}, dict.fromkeys(trackers, 0.0)
    with single_threaded():
        for audio in recordings:
            for name, tracker in trackers.items():
                started = time.process_time()
                f0 = tracker(audio)
                seconds[name] += time.process_time() - started
                tracks[name].append(np.pad(f0, (0, 20))[: len(audio.samples) // 160])
    f0 = {name: np.concatenate(parts) for name, parts in tracks.items()}
    print(f"{'':24}{'voiced':>8}{'off pysptk':>12}{'off Praat':>11}{'CPU':>9}")
    for name, own in f0.items():
        pairs = [(own[both], f0[peer][both]) for peer in ("pysptk", "Praat") for both in [(own > 0) & (f0[peer] > 0)]]
        apart = [np.mean(np.abs(mine / theirs - 1) > 0.2) for mine, theirs in pairs]
        print(f"{name:24}{np.mean(own > 0):8.1%}{apart[0]:12.2%}{apart[1]:11.2%}{seconds[name]:7.2f} s")


if __name__ == "__main__":
    run_script(main, __doc__)
