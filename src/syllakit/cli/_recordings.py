"""Going through the recordings of a command, and printing what is found. One that fails does not stop the rest."""

import json
import logging
import sys
from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from syllakit.base.io.files import walk_files, write_text
from syllakit.base.io.own_files import in_the_way
from syllakit.cli._ids import recording_ids
from syllakit.errors import SyllakitError, bad_file

if TYPE_CHECKING:
    from syllakit.cli._formats import Tiers

CHANNEL_HELP = "hear one channel: left, right, or a number that counts from 0 (default: their mix)"
SUBTITLES = ("srt", "vtt")

log = logging.getLogger(__name__)


def add_output_options(parser: ArgumentParser, default: str = "table", more: Sequence[str] = ()) -> None:
    formats = ["table", "json", "csv", "textgrid", "ctm", "mlf", *more]
    parser.add_argument("--format", type=str.lower, choices=formats, default=default, help=f"default: {default}")
    parser.add_argument("--json", action="store_true", help="one object a recording")
    parser.add_argument("--textgrids", type=Path, metavar="DIR", help="also write a TextGrid for each recording there")


def format_of(arguments: Namespace) -> str:
    return "json" if arguments.json else arguments.format


def refuse_subtitles(arguments: Namespace) -> None:
    """For a command that has several recordings."""
    if format_of(arguments) in SUBTITLES:
        raise SyllakitError("subtitles hold one recording; give that, and its text")


class Layout(NamedTuple):
    """How a command's result is shown."""

    table: Callable[[str, Any], str]
    tiers: Callable[[str, Any], "Tiers"]
    columns: Sequence[str] = ("label",)


class Printer:
    def __init__(self, arguments: Namespace, layout: Layout) -> None:
        from syllakit.cli._formats import header

        self._format, self._layout, self._folder = format_of(arguments), layout, arguments.textgrids
        sys.stdout.write(header(self._format, layout.columns))

    def show(self, name: str, result: Any, identifier: str = "") -> None:
        from syllakit.cli._formats import FORMATS

        if self._format == "json":
            print_json({"audio": name} | asdict(result))
        elif self._format == "table":
            print(self._layout.table(name, result), flush=True)
        else:
            tiers = self._layout.tiers(name, result)._replace(id=identifier)
            print(FORMATS[self._format](tiers), end="", flush=True)

    def grid_path(self, place: Path) -> Path | None:
        """It is asked for before the work, which may take long."""
        path = self._folder / place.with_suffix(".TextGrid") if self._folder else None
        if path and path.exists():
            raise in_the_way(path)
        return path

    def keep(self, name: str, result: Any, path: Path) -> None:
        from syllakit.cli._formats import FORMATS

        write_text(path, FORMATS["textgrid"](self._layout.tiers(name, result)))


def for_each_recording(
    names: Sequence[str], process: Callable[[Path], Any], arguments: Namespace, layout: Layout
) -> int:
    recordings, failed = list(find_recordings(names)), False
    if format_of(arguments) == "textgrid" and len(recordings) > 1:
        raise SyllakitError("a TextGrid holds one recording; write one for each with --textgrids DIR")
    if len(recordings) > 1:
        refuse_subtitles(arguments)
    printer = Printer(arguments, layout)
    identifiers = recording_ids([Path(name) for name, _ in recordings])
    namesakes = Counter(_grid_key(place) for _, place in recordings)
    for (name, place), identifier in zip(recordings, identifiers, strict=True):
        if namesakes[_grid_key(place)] > 1:
            place = Path(f"{identifier}.TextGrid")
        try:
            if Path(name).is_dir():
                raise bad_file(name, "holds no recordings; check the path")
            grid = printer.grid_path(place)
            result = process(Path(name))
            if grid:
                printer.keep(name, result, grid)
        except SyllakitError as error:
            failed = True
            log.error(error)
            if format_of(arguments) == "json":
                print_json({"audio": name, "error": str(error)})
        else:
            printer.show(name, result, identifier)
    return int(failed)


def _grid_key(place: Path) -> tuple[Path, str]:
    return place.parent, place.stem


def find_recordings(names: Sequence[str]) -> Iterator[tuple[str, Path]]:
    """Each recording, with its place in the folder that was given."""
    from syllakit.signal.audio.read import SUFFIXES

    for name in names:
        inside = [path for path in walk_files(Path(name)) if path.suffix.lower() in SUFFIXES]
        yield from [(str(path), path.relative_to(name)) for path in inside] or [(name, Path(Path(name).name))]


def print_json(content: dict[str, Any]) -> None:
    print(json.dumps(_rounded(content), ensure_ascii=False), flush=True)


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_rounded(item) for item in value]
    return round(value, 4) + 0.0 if isinstance(value, float) else value
