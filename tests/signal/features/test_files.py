from unittest.mock import Mock

import numpy as np
import pytest

from syllakit.base.htk.kinds import Kind
from syllakit.base.htk.parameters import Parameters, read_parameters, write_parameters
from tests.helpers import cli, write


@pytest.mark.parametrize("command", ["features", "show"])
def test_a_parameter_file_is_read_once(tmp_path, monkeypatch, command):
    source = tmp_path / "a.mfc"
    write_parameters(source, Parameters(np.ones((10, 2), np.float32), 100000, Kind.parse("USER")))
    reading = Mock(wraps=read_parameters)
    monkeypatch.setattr("syllakit.signal.features.files.read_parameters", reading)
    files = [source, tmp_path / "b.mfc"] if command == "features" else [source]
    assert cli(command, "-C", write(tmp_path / "c", "TARGETKIND = USER_D\n"), *files) == 0
    reading.assert_called_once_with(source)
