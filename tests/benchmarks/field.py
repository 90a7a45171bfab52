"""Measure a Mandarin model in the field: on the telephone, in a room, in babble, and on other voices.

python tests/benchmarks/field.py DATA RESULTS [--model mandarin] [--encoder DIR] [--sherpa DIR] [--conversations DIR]

DATA holds common_voice_zh, hsk_woman, other_languages and noise. Common Voice's clips are heard clean; from 300 to
3,400 Hz through 8 kHz; through a noise response of T60 0.6 s whose direct path is 3 dB below the rest; and with
eight other speakers of the same split at 10 dB. --conversations is raw_data/manual_suyuan of
soskuthy/mandarin_forced_alignment. --sherpa is the folder of sherpa-onnx's keyword model, and needs that package.

What each system heard is kept in RESULTS under its --name, and the figures are printed for all that are there.
With --model "", none of ours is heard anew.
"""

from functools import partial
from pathlib import Path

import _field_tables as tables
from _field_speech import Clip, list_clips
from _field_systems import Ours, Sherpa, hear

from syllakit.base.io.files import read_json, write_json
from syllakit.scripting.runtime.jobs import map_items
from syllakit.scripting.runtime.script import run_script

_SHERPA = "sherpa-onnx"


def main(
    data: Path,
    results: Path,
    *,
    model: str = "mandarin",
    scorer: str | None = None,
    encoder: Path | None = None,
    name: str = "",
    sherpa: Path | None = None,
    sherpa_every: int = 2,
    conversations: Path | None = None,
    split: str = "test",
    every: int = 1,
    plot: Path | None = None,
    nj: int = 1,
) -> None:
    clips = {_key(clip): clip for clip in list_clips(data, split, conversations) if clip.number % every == 0}
    names, folder = data / "common_voice_zh/keywords.txt", results / split
    wanted: dict[str, tuple] = {}
    if model:
        wanted[name or ("syllakit with the encoder" if encoder else "syllakit")] = Ours, model, scorer, encoder, names
    if sherpa:
        wanted[_SHERPA] = Sherpa, sherpa, names, sherpa_every
    for title, system in wanted.items():
        records, failed = map_items(partial(hear, system), clips, nj=nj, title=title)
        for key, reason in failed:
            print(f"{key} failed: {reason}")
        write_json(folder / f"{title}.json", records)

    systems = {}
    for path in sorted(folder.glob("*.json"), key=lambda path: path.stem):
        heard = systems[path.stem] = [(clips[key], record) for key, record in read_json(path).items() if key in clips]
        print(f"{path.stem}, on {split}")
        tables.print_syllables(heard)
        tables.print_alone(heard)
        tables.print_names(heard)
        tables.print_commands(heard)
        tables.print_calibration(heard)
    peer = systems.pop(_SHERPA, None)
    if peer:
        tables.print_beside_sherpa(systems, peer)
    if plot:
        tables.plot_curves(plot, systems, peer)


def _key(clip: Clip) -> str:
    return f"{clip.group} {clip.number}"


if __name__ == "__main__":
    run_script(main, __doc__)
