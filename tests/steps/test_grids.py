import pytest

from syllakit.steps._grids import search_grid


def best_of(grid, quality):
    tried, best = search_grid(grid, lambda variants: [quality(**each) for each in variants])
    return tried[best], tried


def test_a_winner_at_the_edge_widens_the_grid(caplog):
    grid = {"miscount_penalty": [-60.0, -30.0, -100.0], "min_dip_db": [3.0, 1.5, 5.0]}
    best, _ = best_of(grid, lambda miscount_penalty, min_dip_db: -abs(miscount_penalty + 260) - abs(min_dip_db - 3))
    assert best == {"miscount_penalty": pytest.approx(-279, abs=1), "min_dip_db": 3.0}
    assert not caplog.text


def test_one_that_stays_at_the_edge_is_warned_of(caplog):
    best, _ = best_of({"penalty": [0.0, -3.0]}, lambda penalty: penalty)
    assert f"the best penalty on dev, {best['penalty']:g}, is the edge" in caplog.text


@pytest.mark.parametrize(
    ("grid", "quality"),
    [
        ({"penalty": [-1.0, -2.0]}, lambda penalty: 50),
        ({"category_weight": [0.3, 0.0]}, lambda category_weight: -category_weight),
        ({"split_geminates": [True, False]}, lambda split_geminates: split_geminates),
        ({"beam": [9.0]}, lambda beam: beam),
    ],
)
def test_a_tie_or_a_natural_limit_is_no_edge(grid, quality, caplog):
    assert len(best_of(grid, quality)[1]) == len(*grid.values())
    assert not caplog.text
