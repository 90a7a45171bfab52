"""The best path of a lattice's file, found by the format's own rules and without the library's lattices."""

import pytest

from syllakit.base.htk.lattice import read_slf


def best_path(path):
    """Its score, and each word with its start and its end."""
    lines = [dict(field.split("=") for field in line.split() if "=" in field) for line in path.read_text().splitlines()]
    (header,) = (line for line in lines if "lmscale" in line)
    times = [float(line["t"]) for line in lines if "I" in line]
    words = read_slf(path).words
    best = {0: (0.0, [])}
    for link in sorted((line for line in lines if "J" in line), key=lambda link: int(link["E"])):
        source, target = int(link["S"]), int(link["E"])
        score, said = best[source]
        score += float(header["acscale"]) * float(link["a"]) + float(header["lmscale"]) * float(link["l"])
        if words[target]:
            score += float(header["wdpenalty"])
            said = [*said, {"label": words[target], "start": times[source], "end": times[target]}]
        best[target] = max(best.get(target, (score, said)), (score, said), key=lambda each: each[0])
    return best[len(words) - 1]


def assert_best_path_is(heard, path):
    """`heard` is the JSON of `recognize --nbest`."""
    score, words = best_path(path)
    assert [word for word in words if word["label"] != "SIL"] == heard["words"]
    assert score == pytest.approx(heard["alternatives"][0]["score"], abs=0.02)
