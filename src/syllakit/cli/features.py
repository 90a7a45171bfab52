"""Compute the features that an HTK config describes, from a recording or from a parameter file."""

import logging
from argparse import ArgumentParser, Namespace
from pathlib import Path

from syllakit.errors import SyllakitError, bad_file

log = logging.getLogger(__name__)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("-C", dest="config", type=Path, required=True, help="an HTK config, or a MODEL")
    parser.add_argument("-S", dest="script", type=Path, help="a script file with a source and a target a line")
    parser.add_argument("files", nargs="*", type=Path, metavar="SOURCE TARGET")


def run(arguments: Namespace) -> int:
    from syllakit.features.files import convert_file
    from syllakit.features.options import read_feature_options
    from syllakit.htk.scripts import read_script
    from syllakit.model.folder import find_model

    if len(arguments.files) != 2 and (arguments.files or not arguments.script):
        raise SyllakitError("give one SOURCE and one TARGET, or a list of them with -S")
    config = arguments.config if arguments.config.is_file() else find_model(str(arguments.config))
    options = read_feature_options(config / "features.cfg" if config.is_dir() else config)
    if "N" in options.targetkind:
        log.info(f"HTK cannot store _N: writing {options.targetkind.without('N')}, whose energy is dropped on loading")
    failed = False
    for source, target in [arguments.files] * bool(arguments.files) + (
        read_script(arguments.script, 2) if arguments.script else []
    ):
        try:
            if target.exists() and source.exists() and target.samefile(source):
                raise bad_file(target, "is both the source and the target; name another target")
            convert_file(source, target, options)
        except SyllakitError as error:
            log.error(error)
            failed = True
    return int(failed)
