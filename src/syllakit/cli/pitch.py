"""Print the time in seconds and the F0 in Hz of each frame of a recording. An unvoiced frame has 0."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from syllakit.cli._pictures import PICTURES, check_picture_name, save_picture
from syllakit.signal.pitch.options import STRICT_VO_BIAS, RaptOptions

if TYPE_CHECKING:
    import numpy as np

    from syllakit.signal.audio.samples import Audio


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("audio", type=Path, metavar="AUDIO")
    parser.add_argument("--plot", type=Path, metavar="FILE", help=f"also draw it, as {', '.join(PICTURES)}")
    usual = RaptOptions()
    parser.add_argument(
        "--f0-min", type=float, default=usual.f0_min, metavar="HZ", help="the lowest F0 to seek (default: %(default)g)"
    )
    parser.add_argument(
        "--f0-max", type=float, default=usual.f0_max, metavar="HZ", help="the highest (default: %(default)g)"
    )
    parser.add_argument(
        "--vo-bias", type=float, default=STRICT_VO_BIAS, help="higher calls more frames voiced (default: %(default)s)"
    )


def run(arguments: Namespace) -> None:
    if arguments.plot:
        check_picture_name(arguments.plot)

    import numpy as np

    from syllakit.signal.audio.read import read_audio
    from syllakit.signal.pitch.rapt import track_pitch

    options = RaptOptions(f0_min=arguments.f0_min, f0_max=arguments.f0_max, vo_bias=arguments.vo_bias)
    audio = read_audio(arguments.audio)
    f0 = track_pitch(audio, options).f0
    times = np.arange(len(f0)) * options.step
    if arguments.plot:
        _plot(arguments.plot, audio, times, f0, options.f0_max)
    print("\n".join(f"{time:.3f}\t{value:.1f}" for time, value in zip(times, f0, strict=True)))


def _plot(path: Path, audio: "Audio", times: "np.ndarray", f0: "np.ndarray", highest: float) -> None:
    import numpy as np
    from matplotlib.figure import Figure

    figure = Figure((10, 4), layout="constrained")
    wave, pitch = figure.subplots(2, sharex=True, height_ratios=[1, 2])
    step = max(len(audio.samples) // 200_000, 1)
    wave.plot(np.arange(0, len(audio.samples), step) / audio.rate, audio.samples[::step], color="grey", linewidth=0.4)
    wave.set(yticks=[], ylabel="waveform")
    pitch.plot(times[f0 > 0], f0[f0 > 0], ".", markersize=4)
    pitch.set(xlabel="time (s)", ylabel="F0 (Hz)", xlim=(0, audio.seconds), ylim=(0, 1.05 * highest))
    pitch.grid(alpha=0.3)
    save_picture(figure, path)
