"""Errors that are the user's to fix. Commands print them without a traceback."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path


class SyllakitError(Exception):
    """Bad input or a bad setting. The message says where it is and what to do."""


def bad_file(path: Path | str, problem: str, line: int | None = None) -> SyllakitError:
    """An error in the form `file:line: problem`."""
    return SyllakitError(f"{place(path, line)}: {problem}")


def place(path: Path | str, line: int | None = None) -> str:
    return f"{path}:{line}" if line else str(path)


def suggest(wrong: str, known: Iterable[str]) -> str:
    """The remedy for a misspelt name."""
    choices = sorted(known)
    nearest = difflib.get_close_matches(wrong, choices, n=1, cutoff=0.6 if len(choices) < 12 else 0)
    return f"did you mean '{nearest[0]}'?" if nearest else f"choose from {', '.join(choices)}"


@contextmanager
def naming(path: Path | str) -> Iterator[None]:
    """Put a file's name before any error in this block that lacks it."""
    try:
        yield
    except SyllakitError as error:
        if str(error).startswith(str(path)):
            raise
        raise bad_file(path, str(error)) from None
