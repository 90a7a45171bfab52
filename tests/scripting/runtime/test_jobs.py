import pytest

from tests.helpers import python

# With these limits, loky takes each worker's second batch for a leak.
GROWING = """
import os
from syllakit.scripting.runtime.jobs import map_batches

def grow(batch):
    from joblib.externals.loky import process_executor

    process_executor._MAX_MEMORY_LEAK_SIZE = process_executor._MEMORY_LEAK_CHECK_DELAY = -float("inf")
    return batch[0], os.getpid()

items, workers = zip(*map_batches(grow, range(5), size=1, nj=2, title=""))
print(*items, len(set(workers)) > 2)
"""


def test_a_worker_that_has_grown_is_replaced_without_a_word():
    pytest.importorskip("psutil")
    done = python("-c", GROWING)
    assert (done.stdout, done.stderr) == ("0 1 2 3 4 True\n", "")
