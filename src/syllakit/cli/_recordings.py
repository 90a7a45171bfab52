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
    content: Callable[[Any], Any] = lambda result: result  # The dataclass that its JSON holds.


class Printer:
    def __init__(self, arguments: Namespace, layout: Layout) -> None:
        from syllakit.cli._formats import header

        self._format = format_of(arguments)
        self._layout = layout
        self._grids = arguments.textgrids
        self._lattices = getattr(arguments, "lattices", None)
        sys.stdout.write(header(self._format, layout.columns))

    def show(self, name: str, result: Any, identifier: str = "") -> None:
        """Print one recording's result. `identifier` names it in the formats that do not give its path."""
        if self._format == "json":
            print_json({"audio": name} | asdict(self._layout.content(result)))
        elif self._format == "table":
            print(self._layout.table(name, result), flush=True)
        else:
            print(self._text(self._format, name, result, identifier), end="", flush=True)

    def grid_path(self, place: Path) -> Path | None:
        """It is asked for before the work, which may take long."""
        path = self._grids / place.with_suffix(".TextGrid") if self._grids else None
        if path and path.exists():
            raise in_the_way(path)
        return path

    def lattice_path(self, identifier: str) -> Path | None:
        """Where HVite -L looks for it."""
        path = self._lattices / f"{identifier}.lat" if self._lattices else None
        if path and path.exists():
            raise bad_file(path, "is there already; move it, or choose another --lattices")
        return path

    def keep(self, name: str, result: Any, path: Path) -> None:
        """Write a TextGrid."""
        write_text(path, self._text("textgrid", name, result))

    def keep_lattice(self, name: str, result: Any, path: Path, identifier: str) -> None:
        write_text(path, self._text("slf", name, result, identifier))

    def _text(self, form: str, name: str, result: Any, identifier: str = "") -> str:
        from syllakit.cli._formats import FORMATS

        return FORMATS[form](self._layout.tiers(name, result)._replace(id=identifier))


def for_each_recording(
    names: Sequence[str], process: Callable[[Path], Any], arguments: Namespace, layout: Layout
) -> int:
    """Show what `process` makes of each recording that is named, or is in a named folder. Gives the exit status."""
    recordings = list(find_recordings(names))
    if len(recordings) > 1:
        _refuse_formats_for_one(arguments)
    failed = False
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
            lattice = printer.lattice_path(identifier)
            result = process(Path(name))
            if lattice:
                printer.keep_lattice(name, result, lattice, identifier)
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


def _refuse_formats_for_one(arguments: Namespace) -> None:
    if format_of(arguments) == "textgrid":
        raise SyllakitError("a TextGrid holds one recording; write one for each with --textgrids DIR")
    if format_of(arguments) == "slf":
        raise SyllakitError("a lattice holds one recording; write one for each with --lattices DIR")
    refuse_subtitles(arguments)


def _grid_key(place: Path) -> tuple[Path, str]:
    return place.parent, place.stem


def find_recordings(names: Sequence[str]) -> Iterator[tuple[str, Path]]:
    """Each recording, with its place in the folder that was given."""
    from syllakit.signal.audio.read import SUFFIXES

    for name in names:
        inside = [path for path in walk_files(Path(name)) if path.suffix.lower() in SUFFIXES]
        for path in inside:
            yield str(path), path.relative_to(name)
        if not inside:
            yield name, Path(Path(name).name)


def print_json(content: dict[str, Any]) -> None:
    """On one line, with numbers to four places."""
    print(json.dumps(_rounded(content), ensure_ascii=False), flush=True)


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_rounded(item) for item in value]
    return round(value, 4) + 0.0 if isinstance(value, float) else value
