"""Print the header and the values of HTK parameter files, as HList does."""

from argparse import ArgumentParser, Namespace
from pathlib import Path


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument(
        "-C",
        dest="configs",
        action="append",
        type=Path,
        metavar="CONFIG",
        help="show the values as this HTK config loads them; a further one adds to it",
    )
    parser.add_argument("--header", action="store_true", help="print the header alone")


def run(arguments: Namespace) -> None:
    from syllakit.signal.features.files import load_by_config, read_stored
    from syllakit.signal.features.options import FeatureConfig
    from syllakit.signal.features.qualifiers import convert

    config = FeatureConfig(arguments.configs) if arguments.configs else None
    for path in arguments.files:
        if config:
            stored, options = load_by_config(path, config)
            kind = options.targetkind.without("CK")
        else:
            stored = read_stored(path)
            options = None
            kind = stored.kind
        frames = convert(stored, kind, options)
        print(f"# {path}: {kind}, {len(frames)} frames of {frames.shape[1]} values, every {stored.period / 1e4:g} ms")
        if not arguments.header:
            for frame in frames.tolist():
                print(*(f"{value:.7g}" for value in frame))
