"""Making a function a script: its positional parameters become arguments, and its keywords options."""

import argparse
import inspect
import sys
import types
import typing
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from syllakit.base.io.text import assume_encoding
from syllakit.errors import suggest
from syllakit.scripting.runtime.messages import run_guarded

ENCODING_HELP = "the encoding of text that is not Unicode, such as big5 or gb18030 (default: told from the text)"


class Parser(argparse.ArgumentParser):
    """A parser that names the nearest option to one that it does not know."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        options.setdefault("formatter_class", argparse.RawDescriptionHelpFormatter)
        options["allow_abbrev"] = False
        super().__init__(*arguments, **options)

    def parse(self, words: Sequence[str] | None) -> argparse.Namespace:
        arguments, unknown = self.parse_known_intermixed_args(words)
        for word in unknown:
            if word.startswith("-"):
                self.error(f"unknown option {word}; {suggest(word.split('=')[0], self._option_string_actions)}")
        if unknown:
            self.error(f"unexpected argument '{unknown[0]}'")
        return arguments

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"error: {message} (see {self.prog} --help)\n")


def run_script(
    function: Callable[..., object], description: str | None, words: Sequence[str] | None = None
) -> NoReturn:
    """Call `function` with the command line's `words`, and exit with its status."""
    parser = Parser(description=description)
    hints = typing.get_type_hints(function)
    for name, parameter in inspect.signature(function).parameters.items():
        _add_argument(parser, name, hints[name], parameter)
    parser.add_argument("--encoding", help=ENCODING_HELP)
    arguments = vars(parser.parse(words))

    def command() -> None:
        with assume_encoding(arguments.pop("encoding")):
            function(**arguments)

    sys.exit(run_guarded(command))


def _add_argument(parser: Parser, name: str, hint: Any, parameter: inspect.Parameter) -> None:
    if isinstance(hint, types.UnionType):  # Such as `Path | None`.
        hint = typing.get_args(hint)[0]
    options: dict[str, Any] = {"type": hint}
    if typing.get_origin(hint) is Sequence:
        options = {"type": typing.get_args(hint)[0], "nargs": "+"}
    elif hint is bool:
        options = {"action": argparse.BooleanOptionalAction}
    if parameter.kind is not parameter.KEYWORD_ONLY:
        parser.add_argument(name, metavar=name.upper(), **options)
    elif parameter.default is parameter.empty:
        parser.add_argument(f"--{name.replace('_', '-')}", required=True, **options)
    else:
        shown = f"default: {parameter.default}"
        parser.add_argument(f"--{name.replace('_', '-')}", default=parameter.default, help=shown, **options)
