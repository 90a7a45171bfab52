"""`syllakit compare`, on work directories of tamil_lm that are written here as release 0.3.0 stored them."""

import json

import pytest

from syllakit.base.io.tables import read_table
from syllakit.recipes._runner.ledger import Ledger
from syllakit.recipes._runner.tables import write_tables
from tests.helpers import ROOT, cli, cli_json, python, write, write_wav

SAID = "நல்ல பழம்"
WRONG = "நல்ல மரம்"  # One word of the two.
IDS = ["001", "1", "NA", "nan", "1e3", "None", "null", "True", "007", "7"]


def make_run(work, wrong=(), *, ids=IDS, speakers=10, settings=None, prefix="", **more):
    """The utterances in `wrong` have one error each. `more` changes the results."""
    owners = {key: IDS[number % speakers] for number, key in enumerate(ids)}
    rows = [f"{prefix}{key}\t{SAID}\t{WRONG if key in wrong else SAID}\n" for key in ids]
    files = {
        "data/test/utt2spk": "".join(f"{prefix}{key} {speaker}\n" for key, speaker in owners.items()),
        "exp/hmm_search/test/hypotheses.tsv": "utterance\tsaid\theard\n" + "".join(rows),
    }
    if prefix:
        files["data/test/utt2given"] = "".join(f"{prefix}{key} {key}\n" for key in ids)
    for name, text in files.items():
        write(work / name, text)
    figures = {"word_error_rate": round(50 * len(wrong) / len(ids), 2)}
    results = {
        "recipe": "tamil_lm",
        "synthetic": False,
        "corpus": {"test": {"utterances": len(ids), "speakers": speakers}},
        "systems": {"hmm_search": figures},
        "system": "hmm_search",
        **figures,
        **more,
    }
    results = {key: value for key, value in results.items() if value is not None}
    signature = {f"the setting {key}": value for key, value in (settings or {}).items()}
    stages = {
        "data": {"signature": {}, "outputs": [name for name in files if name.startswith("data")], "results": {}},
        "search": {"signature": signature, "outputs": ["exp/hmm_search/test/hypotheses.tsv"], "results": {}},
    }
    save_ledger(work, stages)
    made = {folder: Ledger(work).digest_of_made(folder) for folder in ("data", "exp/hmm_search")}
    stages["publish"] = {"signature": {"version": "0.3.0", "results": results, "made": made}, "outputs": []}
    save_ledger(work, stages)
    return work


def save_ledger(work, stages):
    write(work / ".syllakit/ledger.json", json.dumps({"format_version": 1, "run": {}, "stages": stages}))


def load_stages(work):
    return json.loads((work / ".syllakit/ledger.json").read_text())["stages"]


@pytest.fixture
def compare(capsys):
    def run(*works):
        """The first figure's difference between the first two runs, the whole object, and the text."""
        status, (compared,) = cli_json(capsys, "compare", *works)
        assert status == cli("compare", *works) == 0
        return compared["figures"][0]["differences"][1], compared, capsys.readouterr().out

    return run


def test_a_worked_example(tmp_path, compare):
    """Four speakers of ten gain 50 points: the standard error is sqrt(6000 / 9 / 10), and t(9) is 2.262."""
    old = make_run(tmp_path / "a", IDS[:5], settings={"train.mixtures": 8, "train.flat_passes": 4})
    new = make_run(tmp_path / "b", IDS[:1], settings={"train.mixtures": 2, "train.flat_passes": 4}, prefix="s-")
    difference, compared, text = compare(old, new)
    assert difference == {
        "points": -20,
        "points_95": [-38.47, -1.53],
        "utterances": 10,
        "speakers": 10,
        "resampled": "speakers",
        "same_test": True,
    }
    assert compared["settings"] == {"train.mixtures": [8, 2]}
    assert "word_error_rate default: hmm_search 25.00 5.00 -20.00 [-38.47, -1.53]" in " ".join(text.split())
    assert "SYNTHETIC" not in text


def test_few_speakers_and_synthetic_speech_are_marked(tmp_path, compare):
    runs = [make_run(tmp_path / name, IDS[:count], speakers=2, synthetic=True) for name, count in [("a", 5), ("b", 1)]]
    difference, _, text = compare(*runs)
    assert difference["resampled"] == "utterances"
    assert (text.count("SYNTHETIC"), "]*" in text, "these speakers alone" in text) == (2, True, True)


def test_different_test_sets_are_compared_on_what_they_share(tmp_path, compare):
    whole = make_run(tmp_path / "a", IDS[:5])
    difference, compared, text = compare(whole, make_run(tmp_path / "b", IDS[4:6], ids=IDS[4:]))
    assert compared["figures"][0]["values"] == [25, 16.67]  # It looks better, and is worse.
    assert (difference["points"], difference["utterances"], difference["same_test"]) == (8.33, 6, False)
    assert "different test sets" in text

    difference, _, text = compare(whole, make_run(tmp_path / "c", ids=["x", "y"]))
    assert (difference["points"], "shares no test utterance" in text) == (None, True)


def test_a_setting_that_one_run_lacks_differs_unless_it_is_the_default(tmp_path, compare):
    newer = make_run(tmp_path / "b", settings={"channel": "", "train.mixtures": 99})
    assert compare(make_run(tmp_path / "a"), newer)[1]["settings"] == {"train.mixtures": [None, 99]}


def test_a_run_that_stopped_early_is_marked(tmp_path, compare):
    early = make_run(tmp_path / "b", IDS[:2], system=None, word_error_rate=None)
    _, compared, text = compare(make_run(tmp_path / "a"), early)
    assert [run["finished"] for run in compared["runs"]] == [True, False]
    assert {each["system"]: each["values"] for each in compared["figures"]} == {
        "default": [0, None],
        "hmm_search": [0, 10],
    }
    assert text.count("UNFINISHED") == 1


def test_the_defaults_are_paired_though_they_are_different_systems(tmp_path, compare):
    rung = {"name": "LDA and MLLT", "word_error_rate": 5.0, "decode": "exp/hmm_search/test"}
    tied = make_run(tmp_path / "b", IDS[:1], tied={"ladder": [rung], "default": rung["name"]})
    difference, compared, _ = compare(make_run(tmp_path / "a", IDS[:5]), tied)
    assert (compared["figures"][0]["systems"], difference["points"]) == (["hmm_search", "tied/LDA and MLLT"], -20)


def test_hypotheses_that_do_not_add_up_give_no_interval(tmp_path, compare, caplog):
    other = make_run(tmp_path / "b", systems={"hmm_search": {"word_error_rate": 5.0}})
    assert compare(make_run(tmp_path / "a"), other)[0] is None
    assert "the stored hypotheses give 0.00, not 5.00" in caplog.text


def test_what_is_no_finished_run_is_an_error_and_the_rest_go_on(tmp_path, capsys):
    good = make_run(tmp_path / "runs/good")
    unpublished, resumed, changed = (make_run(tmp_path / name) for name in "abc")
    save_ledger(unpublished, load_stages(unpublished) | {"publish": {}})
    stages = load_stages(resumed)
    del stages["search"]["signature"]
    save_ledger(resumed, stages)
    write(changed / "exp/hmm_search/test/hypotheses.tsv", "utterance\tsaid\theard\n")
    damaged = write(tmp_path / "d/.syllakit/ledger.json", "{").parent.parent
    remedies = {
        tmp_path / "nowhere": "no such folder",
        tmp_path / "runs": f"did you mean {good}?",
        good / "data": f"did you mean {good}?",
        write(tmp_path / "file", ""): "is not a work directory",
        unpublished: "has no results yet",
        resumed: "began the stage search again",
        changed: "has changed since the last results",
        damaged: "ledger.json",
    }
    status, (*errors, compared) = cli_json(capsys, "compare", *remedies, good)
    for error, remedy in zip(errors, remedies.values(), strict=True):
        assert remedy in error["error"]
    assert (status, [run["work"] for run in compared["runs"]]) == (1, [str(good)])


def test_each_recipe_is_compared_with_its_own(tmp_path, capsys):
    works = [make_run(tmp_path / "a"), make_run(tmp_path / "b", recipe="tamil_phrases"), make_run(tmp_path / "c")]
    status, compared = cli_json(capsys, "compare", *works)
    assert (status, [(each["recipe"], len(each["runs"])) for each in compared]) == (
        0,
        [("tamil_lm", 2), ("tamil_phrases", 1)],
    )


def test_ids_that_look_like_numbers_or_like_nothing_stay_text(tmp_path):
    work = make_run(tmp_path, ["NA"])
    write_tables(work, load_stages(work)["publish"]["signature"]["results"])
    for name, column in [("utterances.tsv", "utterance"), ("speakers.tsv", "speaker")]:
        rows = read_table(work / "scores" / name, [column])
        assert {row.cells[column]: row.cells["percent"] for row in rows} == dict.fromkeys(IDS, "0.00") | {"NA": "50.00"}


def test_pandas_is_for_the_tables_alone(tmp_path):
    """Not for the package, the help, spotting, or any module whose functions a job runs."""
    script = """if True:
        import importlib, pkgutil, sys
        sys.modules["pandas"] = None  # Importing it is now an error.
        import syllakit
        from syllakit.cli.main import COMMANDS, main
        from syllakit.recipes._runner.stages import find_stages
        for name in ("steps", "local", "utils"):
            for module in pkgutil.iter_modules(importlib.import_module(f"syllakit.{name}").__path__):
                if module.name != "_espeak_process":
                    importlib.import_module(f"syllakit.{name}.{module.name}")
        for recipe in ("mandarin_kws", "tamil_phrases", "tamil_lm"):
            find_stages(recipe)
        for words in [["--help"], *([command, "--help"] for command in COMMANDS)]:
            try:
                main(words)
            except SystemExit as stop:
                assert stop.code == 0, words
        sys.exit(main(["spot", *sys.argv[1:], "--keyword", "bei3 jing1"]))
    """
    done = python("-c", script, ROOT / "tests/releases/0.1.0", write_wav(tmp_path / "a.wav"))
    assert done.returncode == 0, done.stderr
