"""Running a step's work in batches through joblib.

Batches have a fixed size and come back in order, so results never depend on the number of jobs.
"""

import gc
import multiprocessing
import os
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any, TypeVar

import joblib
from threadpoolctl import ThreadpoolController
from tqdm import tqdm

from syllakit.base.io.files import protected, protecting
from syllakit.errors import SyllakitError
from syllakit.scripting.runtime import cluster
from syllakit.scripting.runtime.allocator import keep_freed_memory
from syllakit.signal.datadir import Skipped

Item = TypeVar("Item")
Result = TypeVar("Result")

WORKER_DIED = "a worker died, perhaps for lack of memory; run again with a lower --nj"


def default_jobs() -> int:
    return min(joblib.cpu_count(), 8)


def progress_bar(title: str, items: Sequence[Any]) -> Any:
    """It shows only on a terminal, and leaves no trace."""
    return tqdm(items, desc=f"  {title}", leave=False, disable=None)


def map_batches(
    function: Callable[[Sequence[Item]], Result], items: Sequence[Item], *, size: int, nj: int, title: str
) -> Iterator[Result]:
    """`function`'s result for each batch of `size` items, in order. `title` names the progress bar."""
    if nj < 1:
        raise SyllakitError(f"--nj cannot be {nj}; give 1 or more")
    batches = [items[start : start + size] for start in range(0, len(items), size)]
    calls = (joblib.delayed(_run_batch)(function, batch, Path.cwd(), protected.get()) for batch in batches)
    workers = _remote_workers() if cluster.client.get() is not None else _local_workers(nj)
    with workers as count, progress_bar(title, items) as progress:
        results = joblib.Parallel(count, return_as="generator", batch_size=1, max_nbytes=None)(calls)
        for result, batch in zip(results, batches, strict=True):
            progress.update(len(batch))
            yield result


@contextmanager
def _local_workers(nj: int) -> Iterator[int]:
    let_workers_retire_quietly()
    try:
        with joblib.parallel_config("loky", inner_max_num_threads=1):
            yield nj
    except BrokenExecutor:
        raise SyllakitError(WORKER_DIED) from None


@contextmanager
def _remote_workers() -> Iterator[int]:
    try:
        with joblib.parallel_config("dask"):
            yield max(joblib.effective_n_jobs(-1), 2)  # Dask's back end takes a count of 1 to mean this process.
    except cluster.failures() as error:
        raise SyllakitError(f"the cluster failed ({type(error).__name__}); see its logs, and run this again") from None


def let_workers_retire_quietly() -> None:
    """loky replaces a worker that has idled for five minutes or, if psutil is installed, has grown by 300 MB.

    Loading a large model is such growth. The worker leaves between two batches, so nothing is lost, and one that
    dies is a BrokenExecutor. The warning comes from loky's own thread, which `catch_warnings` cannot safely cover.
    """
    warnings.filterwarnings("ignore", "A worker stopped while some jobs were given", UserWarning, r".*\bloky\b")


def map_items(
    function: Callable[[Item], Result], items: Mapping[str, Item], *, nj: int, title: str, size: int = 16
) -> tuple[dict[str, Result], list[Skipped]]:
    """The result for each id. An item that raises a user's error is skipped, with that reason."""
    results = {}
    skipped = []
    for batch in map_batches(partial(_try_each, function), list(items.items()), size=size, nj=nj, title=title):
        for key, outcome in batch:
            if isinstance(outcome, SyllakitError):
                skipped.append(Skipped(key, str(outcome)))
            else:
                results[key] = outcome
    return results, skipped


def _try_each(
    function: Callable[[Item], Result], batch: Sequence[tuple[str, Item]]
) -> list[tuple[str, Result | SyllakitError]]:
    outcomes: list[tuple[str, Result | SyllakitError]] = []
    for key, item in batch:
        try:
            outcomes.append((key, function(item)))
        except SyllakitError as error:
            outcomes.append((key, SyllakitError(str(error))))
    return outcomes


def _run_batch(
    function: Callable[[Sequence[Item]], Result], batch: Sequence[Item], folder: Path, untouchable: frozenset[Path]
) -> Result:
    is_worker = multiprocessing.parent_process() is not None
    if is_worker:
        exit_with_parent()
        keep_freed_memory()
        gc.set_threshold(100_000)  # As in a command: searching for cycles more often finds few, and takes long.
        with suppress(OSError):  # A cluster may lack the folder, but a recipe gives it whole paths.
            os.chdir(folder)  # A worker outlives the call that started it.
    with single_threaded(), protecting(untouchable):
        result = function(batch)
    if is_worker:
        _freeze_what_is_loaded()
    return result


@cache
def _freeze_what_is_loaded() -> None:
    """Without psutil, loky searches a worker for cycles every second. It need not search the libraries' objects."""
    gc.collect()
    gc.freeze()


def single_threaded() -> AbstractContextManager:
    """Cap BLAS, so that jobs do not fight for cores and sums do not depend on their number."""
    return _blas().limit(limits=1)


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController()


@cache
def exit_with_parent() -> None:
    """A run that is killed outright must not leave workers that write into its directory."""

    def watch(parent: int) -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, args=(os.getppid(),), daemon=True).start()


def load_once(loader: Callable[..., Result], *arguments: Any) -> Result:
    """`loader(*arguments)`, kept by each process until a file or folder among the arguments changes."""
    stats = [path.stat() for path in _paths_among(arguments) if path.exists()]
    stamps = tuple((stat.st_ino, stat.st_mtime_ns, stat.st_size) for stat in stats)
    return _load(loader, arguments, stamps)


def _paths_among(arguments: tuple) -> Iterator[Path]:
    for argument in arguments:
        if isinstance(argument, Path):
            yield argument
        elif isinstance(argument, tuple):
            yield from (part for part in argument if isinstance(part, Path))


@lru_cache(maxsize=2)
def _load(loader: Callable[..., Any], arguments: tuple, _stamps: tuple) -> Any:
    return loader(*arguments)
