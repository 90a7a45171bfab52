"""The options that say which model a command uses: one of syllakit's, or the user's own from HTK."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from syllakit.cli._recordings import Layout, for_each_recording
from syllakit.errors import SyllakitError

if TYPE_CHECKING:
    from syllakit.api.model import Model
    from syllakit.tasks.htk_decoding.model import HtkModel

MODEL_HELP = "a ready model, mandarin or tamil, or the model/ folder of a run"


def add_model_options(parser: ArgumentParser, *, scores: bool = True) -> None:
    parser.add_argument("--lexicon", type=Path, metavar="FILE", help="your own readings, over those of the model")
    if scores:
        parser.add_argument("--scorer", choices=["neural", "tied", "gaussian"], help="default: the model's best")
    parser.add_argument(
        "--encoder",
        type=Path,
        metavar="DIR",
        help="stand on this pretrained encoder, which is your own download (default: SYLLAKIT_ENCODER, if set)",
    )


def open_model(arguments: Namespace) -> "Model":
    from syllakit.api.model import load_model

    scorer = getattr(arguments, "scorer", None)
    return load_model(arguments.model, scorer=scorer, lexicon=arguments.lexicon, encoder=arguments.encoder)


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
    add("--dict", type=Path, metavar="FILE", help="the dictionary (default: dict beside MODEL, or in the folder above)")
    add(
        "-C",
        "--config",
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help="the config; a further one adds to it. AUDIO may also be parameter files",
    )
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
            help="the word that may open and close it (default: the model's silence)",
        )


def open_htk_model(arguments: Namespace) -> "HtkModel | None":
    """None where the command is about one of syllakit's models, used in its own way."""
    from syllakit.acoustics.model.folder import find_model
    from syllakit.tasks.htk_decoding.model import HtkModel

    model = find_model(arguments.model)
    options = ("macros", "hmmlist", "dict", "config", "network", "penalty", "scale", "beam", "silence")
    is_asked_for = any(getattr(arguments, name, None) not in (None, []) for name in options)
    if is_asked_for or model.is_file() or ((model / "hmmdefs").exists() and not (model / "language.yaml").exists()):
        return HtkModel(model, arguments.macros, arguments.hmmlist, arguments.dict, arguments.config)
    return None


def for_each_source(names: Sequence[str], process: Callable[[Path], Any], arguments: Namespace, layout: Layout) -> int:
    """As `for_each_recording`, for HTK's `name=file[start,end]` too. A result goes by the name before the `=`."""
    from syllakit.base.htk.scripts import parse_source

    sources: dict[Path, Path] = {}
    shown = []
    for given in names:
        name = parse_source(Path(given)).name
        if sources.setdefault(name, Path(given)) != Path(given):
            raise SyllakitError(f"two segments are called {name}; name each, as in a1.mfc=a.mfc[0,99]")
        shown.append(given if name == Path(given) else str(name))
    return for_each_recording(shown, lambda name: process(sources.get(name, name)), arguments, layout)
