"""The entry point. A subcommand's module is imported only when it is used, which keeps --help quick."""

import atexit
import gc
import importlib
import os
import sys
from collections.abc import Sequence

from syllakit import __version__
from syllakit.base.io.text import assume_encoding
from syllakit.cli._recordings import CHANNEL_HELP
from syllakit.errors import suggest
from syllakit.scripting.runtime.messages import run_guarded
from syllakit.scripting.runtime.script import ENCODING_HELP, Parser

COMMANDS = {
    "run": "run a recipe, or all of them on their demo corpora",
    "compare": "set runs side by side, with paired intervals",
    "spot": "find keywords in recordings",
    "tune": "set each keyword's threshold from your own recordings",
    "adapt": "make a model for one speaker or microphone from a few minutes",
    "recognize": "transcribe recordings",
    "align": "find when each syllable of a text is said",
    "pronounce": "show how a model would read a text",
    "validate": "report every problem of a corpus",
    "lm": "train and measure n-gram models of Tamil text",
    "features": "compute HTK features, as HCopy does",
    "show": "print HTK features, as HList does",
    "score": "count the errors of recognised labels, as HResults does",
    "pitch": "print the pitch of a recording",
    "prompts": "write the sheet for recording Tamil syllables",
}
_READ_RECORDINGS = ("spot", "tune", "adapt", "recognize", "align", "features", "pitch")


def main(words: Sequence[str] | None = None) -> int:
    words = sys.argv[1:] if words is None else words
    listing = "commands:\n" + "".join(f"  {name:<11}{summary}\n" for name, summary in COMMANDS.items())
    top = Parser(prog="syllakit", usage="syllakit COMMAND [--help] ...", description=listing)
    top.add_argument("--version", action="version", version=f"syllakit {__version__}")
    if not words or words[0].startswith("-"):
        top.parse(words)
        top.print_help()
        return 2
    name, *rest = words
    if name not in COMMANDS:
        top.error(f"unknown command '{name}'; {suggest(name, COMMANDS)}")
    return run_guarded(lambda: _run_command(name, rest))


def _run_command(name: str, words: Sequence[str]) -> int | None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # The matrices are too small to gain from threads.
    _collect_less()
    module = importlib.import_module(f"syllakit.cli.{name}")
    parser = Parser(prog=f"syllakit {name}", description=module.__doc__)
    module.add_arguments(parser)
    parser.add_argument("--encoding", help=ENCODING_HELP)
    if name in _READ_RECORDINGS:
        parser.add_argument("--channel", help=CHANNEL_HELP)
    arguments = parser.parse(words)

    from syllakit.signal.audio.channels import parse_channel, using_channel

    channel = parse_channel(arguments.channel) if name in _READ_RECORDINGS else None
    with assume_encoding(arguments.encoding), using_channel(channel):
        return module.run(arguments)


def _collect_less() -> None:
    """Loading makes many objects and frees none. Searching them for cycles, also at exit, takes a fifth of the time."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
