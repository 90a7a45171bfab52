import pytest

from syllakit.base.io.settings import override_from_assignment, override_from_file, read_yaml
from syllakit.errors import SyllakitError
from tests.helpers import write


@pytest.fixture
def settings():
    return {"name": "", "train": {"mixtures": 32, "floor": 0.01, "beams": [250.0]}}


def test_values_take_the_type_of_their_default(settings):
    for assignment in ["name=001", "train.floor=1e-3", "train.beams=100", "train.mixtures = 8"]:
        override_from_assignment(settings, assignment)
    assert settings == {"name": "001", "train": {"mixtures": 8, "floor": 0.001, "beams": [100.0]}}


def test_a_misspelt_key_is_refused_with_its_line_and_the_nearest(tmp_path, settings):
    with pytest.raises(
        SyllakitError, match=r"c.yaml:3: unknown setting 'train.mixture'; did you mean 'train.mixtures'"
    ):
        override_from_file(settings, write(tmp_path / "c.yaml", "train:\n  floor: 1\n  mixture: 2\n"))


@pytest.mark.parametrize("assignment", ["train.mixtures=many", "train.mixtures=-1", "train.floor=.nan", "train.beams="])
def test_a_wrong_value_is_refused(settings, assignment):
    with pytest.raises(SyllakitError, match="cannot be"):
        override_from_assignment(settings, assignment)


@pytest.mark.parametrize("text", ["a: " + "[" * 5000, "a: &x [1]\nb: *x", "a: !!python/object/apply:len [[]]", "- 1"])
def test_yaml_past_the_limits_is_refused(tmp_path, text):
    with pytest.raises(SyllakitError, match=r"c\.yaml"):
        read_yaml(write(tmp_path / "c.yaml", text))


def test_names_that_look_like_numbers_stay_text(tmp_path):
    settings = {"speakers": [], "name": ""}
    override_from_assignment(settings, "speakers=003")
    assert settings["speakers"] == ["003"]
    override_from_file(settings, write(tmp_path / "c.yaml", "speakers: [010, 1.50, no]\nname: 007\n"))
    assert settings == {"speakers": ["010", "1.50", "no"], "name": "007"}
