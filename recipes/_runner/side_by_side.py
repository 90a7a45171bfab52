"""Running several recipes at once.

A demo's stages are too short to keep many jobs busy: the jobs wait while one step reads, adds up or compiles.
Whole demos side by side keep the cores busy, and compile different kernels meanwhile.
"""

import gc
import io
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple

from joblib.externals.loky import BrokenProcessPool, ProcessPoolExecutor

from syllakit.errors import SyllakitError
from syllakit.scripting.runtime.jobs import WORKER_DIED, exit_with_parent, let_workers_retire_quietly
from syllakit.scripting.runtime.messages import run_guarded


class _Outcome(NamedTuple):
    status: int
    figures: str  # Its standard output.
    progress: str  # Its standard error.


def run_side_by_side(runs: Sequence[Callable[[], None]], processes: int) -> int:
    """The first is run by this process. What the others print is held back until those before them have ended.

    As if they ran in turn, the first that fails ends them all. Returns its exit status, or 0.
    """
    let_workers_retire_quietly()
    workers = ProcessPoolExecutor(
        min(processes, len(runs)) - 1, initializer=gc.set_threshold, initargs=gc.get_threshold()
    )
    has_failed = True
    try:
        waiting = [workers.submit(_run_silently, run) for run in runs[1:]]
        runs[0]()
        status = _show_in_turn(waiting)
        has_failed = status != 0
        return status
    except BrokenProcessPool:
        raise SyllakitError(WORKER_DIED) from None
    finally:
        workers.shutdown(kill_workers=has_failed)


def _show_in_turn(waiting: Sequence[Future[_Outcome]]) -> int:
    for future in waiting:
        sys.stdout.flush()
        outcome = future.result()
        print(outcome.progress, end="", file=sys.stderr, flush=True)
        print(outcome.figures, end="")
        if outcome.status:
            return outcome.status
    return 0


def _run_silently(run: Callable[[], None]) -> _Outcome:
    exit_with_parent()
    with redirect_stdout(io.StringIO()) as figures, redirect_stderr(io.StringIO()) as progress:
        status = run_guarded(run)
    return _Outcome(status, figures.getvalue(), progress.getvalue())
