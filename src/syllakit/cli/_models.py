"""The options that say which model a command uses: one of syllakit's, or the user's own from HTK."""

from argparse import Action, ArgumentParser, Namespace
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from syllakit.cli._recordings import Layout, for_each_recording
from syllakit.errors import SyllakitError

if TYPE_CHECKING:
    from syllakit.api.model import Model
    from syllakit.tasks.htk_decoding.model import HtkModel

MODEL_HELP = "a ready model, mandarin or tamil, or the model/ folder of a run"
_HTK_OPTIONS = (
    *("macros", "hmmlist", "dict", "config", "transforms", "mask"),
    *("network", "penalty", "scale", "beam", "silence"),
)


def add_model_options(parser: ArgumentParser, *, scores: bool = True) -> None:
    add = parser.add_argument
    add("--lexicon", type=Path, metavar="FILE", help="your own readings, over those of the model")
    if scores:
        add("--scorer", choices=["neural", "tied", "gaussian"], help="default: the model's best")
    add(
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
    """Those of a search through a network if it `decodes`, and otherwise those of an alignment."""
    group = parser.add_argument_group("with an HTK model", "MODEL is its definitions, or a folder with hmmdefs.")
    add = group.add_argument
    files: dict[str, Any] = {"action": "append", "default": [], "type": Path, "metavar": "FILE"}
    add("-H", "--macros", **files, help="definitions to read before MODEL")
    add("--hmmlist", type=Path, metavar="FILE", help="the model list (default: hmmlist beside MODEL, or every HMM)")
    add("--dict", type=Path, metavar="FILE", help="the dictionary (default: dict beside MODEL, or in the folder above)")
    add("-C", "--config", **files, help="the config; a further one adds to it. AUDIO may also be parameter files")
    add(
        "-J",
        "--transforms",
        action=_AddTransforms,
        nargs="+",
        default=[],
        metavar=("DIR", "EXT"),
        help="a folder of speakers' transforms and their extension; a further folder may hold their classes",
    )
    add("--mask", help="HVite's -h: its %% signs pick the speaker's name out of a file's")
    parser.set_defaults(transform_extension=None)
    if decodes:
        add("-w", "--network", type=Path, metavar="FILE", help="an SLF word network (default: a loop of every word)")
        add("-p", "--penalty", type=float, help="for each word (default: 0)")
        add("-s", "--scale", type=float, help="of the network's language scores (default: 1)")
        add("-t", "--beam", type=float, help="default: none")
    else:
        add(
            "-b", "--silence", metavar="WORD", help="the word that may open and close it (default: the model's silence)"
        )


class _AddTransforms(Action):
    """HTK's -J DIR [EXT]."""

    def __call__(self, parser: ArgumentParser, arguments: Namespace, values: Any, option: str | None = None) -> None:
        folder, *extensions = values
        if len(extensions) > 1 or (extensions and arguments.transform_extension):
            parser.error(f"{option} takes a folder, and once an extension; put MODEL and AUDIO before it")
        arguments.transforms = [*arguments.transforms, Path(folder)]
        if extensions:
            arguments.transform_extension = extensions[0].removeprefix(".")


def open_htk_model(arguments: Namespace) -> "HtkModel | None":
    """None where the command is about one of syllakit's models, used in its own way."""
    from syllakit.acoustics.model.folder import find_model

    model = find_model(arguments.model)
    has_htk_option = any(getattr(arguments, name, None) not in (None, []) for name in _HTK_OPTIONS)
    is_htk_folder = (model / "hmmdefs").exists() and not (model / "language.yaml").exists()
    if not (has_htk_option or model.is_file() or is_htk_folder):
        return None

    from syllakit.tasks.htk_decoding.model import HtkModel
    from syllakit.tasks.htk_decoding.speakers import SpeakerOptions

    speakers = None
    if arguments.transforms or arguments.mask:
        speakers = SpeakerOptions(arguments.transforms, arguments.transform_extension, arguments.mask)
    return HtkModel(model, arguments.macros, arguments.hmmlist, arguments.dict, arguments.config, speakers)


def for_each_source(names: Sequence[str], process: Callable[[Path], Any], arguments: Namespace, layout: Layout) -> int:
    """As `for_each_recording`, for HTK's `name=file[start,end]` too. A result goes by the name before the `=`."""
    from syllakit.base.htk.scripts import parse_source

    sources: dict[Path, Path] = {}
    shown = []
    for given in names:
        source = Path(given)
        name = parse_source(source).name
        if name in sources and sources[name] != source:
            raise SyllakitError(f"two segments are called {name}; name each, as in a1.mfc=a.mfc[0,99]")
        sources[name] = source
        shown.append(given if name == source else str(name))
    return for_each_recording(shown, lambda name: process(sources.get(name, name)), arguments, layout)
