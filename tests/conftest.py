import pytest

from tests.helpers import cli, shared


@pytest.fixture(scope="session")
def reference():
    """Files that HTK 3.4.1 wrote."""
    return shared("htk_reference")


@pytest.fixture(scope="session")
def mandarin_work(tmp_path_factory):
    """A finished run on a small demo corpus. Tests must not change it."""
    work = tmp_path_factory.mktemp("mandarin")
    small = ["--set", "demo.utterances=300", "--set", "train.mixtures=4", "--set", "tones.iterations=150"]
    assert cli("run", "mandarin_kws", "--work", work, "--nj", 1, *small) == 0
    return work
