"""Compute the features that an HTK config describes, from a recording or from a parameter file."""

import logging
from argparse import ArgumentParser, Namespace
from pathlib import Path

from syllakit.errors import SyllakitError

log = logging.getLogger(__name__)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "-C",
        dest="configs",
        action="append",
        type=Path,
        required=True,
        metavar="CONFIG",
        help="an HTK config, or a MODEL; a further one adds to it",
    )
    parser.add_argument("-S", dest="script", type=Path, help="a script file with a source and a target a line")
    parser.add_argument("files", nargs="*", type=Path, metavar="SOURCE TARGET")


def run(arguments: Namespace) -> int:
    from syllakit.base.htk.scripts import read_script
    from syllakit.signal.features.files import check_target, load_by_config
    from syllakit.signal.features.frontend import save_features
    from syllakit.signal.features.options import FeatureConfig

    if len(arguments.files) != 2 and (arguments.files or not arguments.script):
        raise SyllakitError("give one SOURCE and one TARGET, or a list of them with -S")
    config = FeatureConfig(map(_config_file, arguments.configs))
    pairs = [arguments.files] if arguments.files else []
    if arguments.script:
        pairs += read_script(arguments.script, 2)
    # Each is said once: a fault of the config is the same for every file.
    errors = set()
    unstorable = set()
    for source, target in pairs:
        try:
            check_target(source, target)
            features, options = load_by_config(source, config)
            kind = options.targetkind
            if "N" in kind and kind not in unstorable:
                log.info(f"HTK cannot store _N: writing {kind.without('N')}, whose energy is dropped on loading")
                unstorable.add(kind)
            save_features(target, features, options)
        except SyllakitError as error:
            if str(error) not in errors:
                log.error(error)
            errors.add(str(error))
    return 1 if errors else 0


def _config_file(name: Path) -> Path:
    from syllakit.acoustics.model.folder import find_model

    config = name if name.is_file() else find_model(str(name))
    return config / "features.cfg" if config.is_dir() else config
