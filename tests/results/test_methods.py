"""What may be averaged together, what is late, and what reaches a published value."""

import pyarrow as pa
import pytest

from distcover.results.methods import is_late, method_names, version_notes
from distcover.results.references import reaches_reference, written_step
from distcover.results.schema import RUNS


def runs(*rows):
    usual = {"problem": "tree-cover", "algorithm": "a.py:f", "case_id": "c", "seed": 0}
    return pa.Table.from_pylist([usual | row for row in rows], RUNS)


def names(*rows):
    return method_names(runs(*rows)).to_pylist()


def test_a_name_holds_only_what_tells_it_from_its_namesakes():
    first, second = ({"options": f'{{"alpha": {x}, "beta": 1}}', "label": "G"} for x in (1, 2))
    alone = {"options": '{"alpha": 3}', "label": "H"}
    assert names(first, second, alone, {}) == ["G (alpha=1)", "G (alpha=2)", "H", "a.py:f"]
    assert names(first, second | {"problem": "tour-cover"}) == ["G", "G"]
    assert names(first, first | {"algorithm": "auto"}) == ["G (a.py:f)", "G (auto)"]
    assert names() == []


def test_options_and_versions_are_apart_even_on_different_cases():
    other = {"case_id": "d"}
    assert names({}, other | {"options": '{"x": "1"}'}) == ["a.py:f", 'a.py:f (x="1")']
    old, new = {"algorithm_hash": "1" * 16}, other | {"algorithm_hash": "2" * 16}
    assert names(old, new) == ["a.py:f @1111111", "a.py:f @2222222"]
    (note,) = version_notes(runs(old, old, new))
    assert "2 of @1111111, 1 of @2222222" in note
    assert "--redo a.py:f" in note
    assert version_notes(runs(old, old)) == []


def test_time_limits_are_apart_only_where_one_case_has_several():
    assert names({"time_limit": 1}, {"time_limit": 9, "case_id": "d"}) == ["a.py:f"] * 2
    assert names({"time_limit": 1}, {}) == ["a.py:f (1 s)", "a.py:f (no limit)"]


def test_a_run_is_late_if_killed_or_well_past_its_limit():
    rows = [{"seconds": seconds, "time_limit": 2} for seconds in (1, 2.1, 3, None)]
    late = is_late(runs(*rows, {"seconds": 99}, {"status": "timeout"}))
    assert late.tolist() == [False, False, True, False, False, True]


@pytest.mark.parametrize(
    ("written", "objective", "reached"),
    [
        ("159.57", 159.5715, True),
        ("159.57", 159.576, False),
        ("159.570", 159.5715, False),
        ("1e3", 1001, False),
        ("160", 160.4, True),
        ("160", None, False),
    ],
)
def test_a_reference_is_reached_at_its_own_precision(written, objective, reached):
    row = {"reference": float(written), "reference_step": written_step(written)}
    assert reaches_reference(runs(row | {"objective": objective})).tolist() == [reached]


def test_rows_of_the_first_release_take_the_precision_from_the_number():
    rows = [{"reference": 159.57, "objective": value} for value in (159.5715, 159.58)]
    assert reaches_reference(runs(*rows, {"objective": 1})).tolist() == [True, False, False]
