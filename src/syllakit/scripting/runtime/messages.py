"""How commands talk: progress and warnings on standard error, and errors without a traceback."""

import errno
import io
import logging
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from syllakit.errors import SyllakitError
from syllakit.scripting.runtime.allocator import keep_freed_memory

log = logging.getLogger("syllakit")
INTERRUPTED = 130


class _Console(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = f"{record.levelname.lower()}: " if record.levelno >= logging.WARNING else ""
        print(prefix + record.getMessage(), file=sys.stderr, flush=True)


def run_guarded(command: Callable[[], int | None]) -> int:
    """Run a command, and give its exit status."""
    keep_freed_memory()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    console = _Console(logging.INFO)
    log.setLevel(logging.DEBUG)
    log.addHandler(console)
    try:
        return command() or 0
    except SyllakitError as error:
        log.error(error)
    except BrokenPipeError:  # As under `| head`.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        is_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        remedy = "free some space and run the same command again" if is_full else "check the path and its rights"
        log.error(f"{error.filename or 'a file'}: {error.strerror or error}; {remedy}")
    except KeyboardInterrupt:
        log.info("interrupted")
        return INTERRUPTED
    finally:
        log.removeHandler(console)
    return 1


@contextmanager
def showing_only(level: int) -> Iterator[None]:
    """Within this block, messages below that level go to the log files alone."""
    consoles = [handler for handler in log.handlers if isinstance(handler, _Console)]
    for console in consoles:
        console.setLevel(level)
    try:
        yield
    finally:
        for console in consoles:
            console.setLevel(logging.INFO)


@contextmanager
def logging_to(path: Path) -> Iterator[None]:
    """Add every message, details too, to a file. A full disk must not drown the error that reports it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    handler = logging.FileHandler(path, encoding="utf-8", errors="backslashreplace")
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
    logging.raiseExceptions = False
    log.addHandler(handler)
    try:
        yield
    except SyllakitError as error:
        log.debug(f"failed: {error}")
        raise
    finally:
        log.removeHandler(handler)
        handler.close()
