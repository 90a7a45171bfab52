"""`syllakit run` without a recipe."""

import pytest

from syllakit.base.io.files import write_json
from tests.helpers import cli, python

# The first ends only once the last has begun, so they cannot have run in turn.
SIDE_BY_SIDE = """
import logging, sys, time
from functools import partial
from pathlib import Path
from syllakit.errors import SyllakitError
from syllakit.recipes._runner.side_by_side import run_side_by_side
from syllakit.scripting.runtime.messages import run_guarded

def run(name, failing):
    Path(name).touch()
    while name == "a" and not Path("c").exists():
        time.sleep(0.02)
    logging.getLogger("syllakit").info(f"stage of {name}")
    if name == failing:
        raise SyllakitError(f"{name} failed")
    if name == "c" and failing:
        time.sleep(600)
    print(f"figure of {name}")

sys.exit(run_guarded(lambda: run_side_by_side([partial(run, name, sys.argv[1]) for name in "abc"], processes=2)))
"""


@pytest.mark.parametrize(
    ("failing", "status", "progress", "figures"),
    [
        ("", 0, "stage of a|stage of b|stage of c|", "figure of a|figure of b|figure of c|"),
        ("a", 1, "stage of a|error: a failed|", ""),
        ("b", 1, "stage of a|stage of b|error: b failed|", "figure of a|"),
    ],
)
def test_runs_side_by_side_print_and_fail_as_if_in_turn(tmp_path, failing, status, progress, figures):
    done = python("-c", SIDE_BY_SIDE, failing, cwd=tmp_path, timeout=120)
    assert done.returncode == status
    assert done.stderr.replace("\n", "|") == progress
    assert done.stdout.replace("\n", "|") == figures


def test_a_real_corpus_gets_all_the_jobs_and_a_flag_goes_to_the_recipes_that_have_it(tmp_path, monkeypatch):
    write_json(tmp_path / "tamil_lm/.syllakit/ledger.json", {"format_version": 1, "run": {"corpus": ["mine"]}})
    runs = {}

    def note(recipe, *_):
        runs[recipe.name] = recipe

    monkeypatch.setattr("syllakit.recipes._runner.runner.run_recipe", note)
    assert cli("run", "--work", tmp_path, "--nj=4", "--tied") == 0
    assert [recipe.nj for recipe in runs.values()] == [4, 4, 4]
    assert [name for name, recipe in runs.items() if recipe.config.get("tied")] == ["mandarin_kws", "tamil_lm"]


def test_a_recipe_refuses_a_flag_that_it_has_no_use_for(tmp_path, capsys):
    assert cli("run", "tamil_phrases", "--work", tmp_path, "--tied") == 1
    assert "tamil_phrases has no use for --tied; leave it out" in capsys.readouterr().err
