"""Sending the jobs to a Dask cluster whose workers see the same files as this process."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from syllakit import __version__
from syllakit.errors import SyllakitError

_CONNECT_SECONDS = 4

client: ContextVar[Any] = ContextVar("client", default=None)
log = logging.getLogger(__name__)


@contextmanager
def using_cluster(address: str | None, shared: Path) -> Iterator[None]:
    """Within this block, `map_batches` runs on the cluster. Its workers must see the folder `shared`."""
    if not address:
        yield
        return
    with _connect(address) as connected:
        if not connected.nthreads():
            log.info(f"waiting for a worker to join {address}")
            connected.wait_for_workers(1)
        _check_workers(connected, shared)
        token = client.set(connected)
        try:
            yield
        finally:
            client.reset(token)


def _connect(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise SyllakitError("--scheduler needs Dask; use ./run.sh, or install syllakit's extra `dask`") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # What matters of its failures is said here.
    try:
        return distributed.Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError, TypeError):
        remedy = "start one with `dask scheduler`, and give its address, such as tcp://host:8786"
        raise SyllakitError(f"no Dask scheduler answers at {address}; {remedy}") from None


def _check_workers(connected: Any, shared: Path) -> None:
    def look() -> tuple[str | None, bool]:  # It travels whole, so it also runs where syllakit is missing.
        import importlib.util

        found = importlib.util.find_spec("syllakit") and importlib.import_module("syllakit")
        return getattr(found, "__version__", None), shared.is_dir()

    for worker, (version, sees_files) in connected.run(look).items():
        if version != __version__:
            raise SyllakitError(f"the worker {worker} has syllakit {version or 'missing'}; install {__version__} there")
        if not sees_files:
            raise SyllakitError(f"the worker {worker} cannot see {shared}; mount it there under the same path")


def failures() -> tuple[type[BaseException], ...]:
    """What Dask raises when it loses its scheduler, or a job kills one worker after another."""
    from concurrent.futures import CancelledError

    from distributed import KilledWorker
    from distributed.client import ClosedClientError
    from distributed.comm import CommClosedError

    return KilledWorker, CommClosedError, ClosedClientError, CancelledError, TimeoutError
