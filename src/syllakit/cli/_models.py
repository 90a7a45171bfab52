"""The options that say which model a command uses: one of syllakit's, or the user's own from HTK."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from syllakit.model.api import Model
    from syllakit.model.htk_model import HtkModel

MODEL_HELP = "a ready model, mandarin or tamil, or the model/ folder of a run"


def add_model_options(parser: ArgumentParser, *, scores: bool = True) -> None:
    parser.add_argument("--lexicon", type=Path, metavar="FILE", help="your own readings, over those of the model")
    if scores:
        parser.add_argument("--scorer", choices=["neural", "gaussian"], help="default: the model's better one")


def open_model(arguments: Namespace) -> "Model":
    from syllakit.model.api import load_model

    return load_model(arguments.model, scorer=getattr(arguments, "scorer", None), lexicon=arguments.lexicon)


def add_htk_options(parser: ArgumentParser, *, decodes: bool) -> None:
    add = parser.add_argument_group(
        "with an HTK model", "MODEL is its definitions, or a folder with hmmdefs."
    ).add_argument
    add(
        "-H",
        "--macros",
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help="definitions to read before MODEL",
    )
    add("--hmmlist", type=Path, metavar="FILE", help="the model list (default: hmmlist beside MODEL, or every HMM)")
    add("--dict", type=Path, metavar="FILE", help="the dictionary (default: dict beside MODEL)")
    add("-C", "--config", type=Path, metavar="FILE", help="the config; AUDIO may also be parameter files")
    if decodes:
        add("-w", "--network", type=Path, metavar="FILE", help="an SLF word network (default: a loop of every word)")
        add("-p", "--penalty", type=float, help="for each word (default: 0)")
        add("-s", "--scale", type=float, help="of the network's language scores (default: 1)")
        add("-t", "--beam", type=float, help="default: none")
    else:
        add(
            "-b",
            "--silence",
            metavar="WORD",
            help="the word that may open and close it (default: any that prints nothing)",
        )


def open_htk_model(arguments: Namespace) -> "HtkModel | None":
    """None where the command is about one of syllakit's models, used in its own way."""
    from syllakit.model.folder import find_model
    from syllakit.model.htk_model import HtkModel

    model = find_model(arguments.model)
    options = ("macros", "hmmlist", "dict", "config", "network", "penalty", "scale", "beam", "silence")
    is_asked_for = any(getattr(arguments, name, None) not in (None, []) for name in options)
    if is_asked_for or model.is_file() or ((model / "hmmdefs").exists() and not (model / "language.yaml").exists()):
        return HtkModel(model, arguments.macros, arguments.hmmlist, arguments.dict, arguments.config)
    return None
