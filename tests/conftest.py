import logging

import pytest

from tests.helpers import ROOT, cli, shared

logging.getLogger("syllakit.base.jit").disabled = True  # With a cold cache, any test might get its line.

# With its own config given, a demo is trained and calibrated as a real corpus is.
SMALL_MANDARIN = [
    "--nj=1",
    f"--config={ROOT / 'conf/mandarin_kws.yaml'}",
    "--set=demo.utterances=300",
    "--set=demo.tonal_twins=0",
    "--set=train.mixtures=4",
    "--set=tones.iterations=150",
]


@pytest.fixture(scope="session")
def reference():
    """Files that HTK 3.4.1 wrote."""
    return shared("htk_reference")


@pytest.fixture(scope="session")
def mandarin_work(tmp_path_factory):
    """A finished run on a small demo corpus. Tests must not change it."""
    work = tmp_path_factory.mktemp("mandarin")
    assert cli("run", "mandarin_kws", "--work", work, *SMALL_MANDARIN) == 0
    return work


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """With several processes (-n 2 --dist loadgroup), each run that tests share is made once.

    The recipes' tests are the longest, and come first, so that no process is left with them at the end.
    """
    items.sort(key=lambda item: item.path.parent.name != "recipes")
    for item in items:
        item.add_marker(pytest.mark.xdist_group("mandarin" if "mandarin_work" in item.fixturenames else item.path.stem))
