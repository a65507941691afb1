"""Whole plans, on a one-way ring where every time can be worked out by hand."""

import json
import subprocess
import sys
from itertools import permutations, product

import numpy as np
import pytest

import distcover as dc
from tests.formats.samples import save
from tests.plan.support import RING, SAMPLE, rows, streets

PLACES = {"clinic": (100, 0), "a": (600, 0), "b": (1000, 600), "c": (400, 1000), "d": (0, 500)}


@pytest.fixture
def on_ring(tmp_path):
    """A lap takes 4 minutes, and each of the four visits 30."""

    def plan(**options):
        return dc.plan(rows(PLACES, 30), streets=streets(tmp_path, *RING), **options)

    return plan


def test_one_lap_in_the_streets_direction(on_ring):
    plan = on_ring(start="clinic")
    (day,) = plan.people
    assert [stop.id for stop in day.stops] == list("abcd")
    assert [stop.arrival for stop in day.stops] == pytest.approx([0.5, 31.5, 62.5, 93.4], abs=0.01)
    assert (day.minutes, day.travel, day.km) == pytest.approx((124, 4, 4), abs=0.01)
    assert plan.summary[0] == "The longest day is 2 h 04, and no plan can be shorter."
    assert plan.summary[-1].startswith("The proof is about these travel times: by car")


def test_without_a_start_the_day_begins_at_a_visit(on_ring):
    plan = on_ring()
    (day,) = plan.people
    assert (day.start.id, day.stops[0].arrival, len(day.stops)) == (day.stops[0].id, 0, 5)
    assert day.minutes == pytest.approx(124, abs=0.01)
    assert any("no --start" in note for note in plan.caveats)


def test_a_shift_alone_asks_for_the_fewest_people_and_evens_their_days(on_ring):
    plan = on_ring(start="clinic", shift="1:40")
    assert (plan.objective, plan.unit, plan.fits) == (2, "people", True)
    assert [len(day.stops) for day in plan.people] == [2, 2]
    assert plan.summary[0] == "2 people can make the visits in shifts of 1 h 40, and no fewer can."


def test_work_that_does_not_fit_says_how_many_would(on_ring):
    plan = on_ring(start="clinic", k=2, shift=60)
    assert (plan.fits, plan.people_needed, plan.unit) == (False, 4, "share")
    assert plan.lower_bound > 1
    assert plan.notes[0] == plan.summary[0]
    assert plan.summary[0].startswith("The work does not fit the shifts, whatever the plan")
    assert plan.summary[1].startswith("4 people would be enough, each with a shift of 1 h 00")


def test_a_visit_longer_than_the_shift_is_named(on_ring, tmp_path):
    plan = on_ring(start="clinic", shift=33, out=[tmp_path / "p.json", tmp_path / "p.csv"])
    assert (plan.status, plan.people, plan.fits) == ("infeasible", [], False)
    assert "alone takes 3" in plan.summary[0] and all(f"'{v}'" in plan.summary[0] for v in "abcd")
    assert json.loads((tmp_path / "p.json").read_text())["status"] == "infeasible"
    assert not (tmp_path / "p.csv").exists()


def test_staff_keep_their_own_starts_ends_and_shifts(on_ring):
    staff = [
        {"name": "Nurse 1", "start": "clinic", "end": "", "shift": "09:00-09:40"},
        {"name": "Nurse 2", "start": "clinic", "end": "d", "shift": "1 h 20"},
    ]
    plan = on_ring(staff=staff)
    found = [(day.name, day.sets_off, len(day.stops), day.end.id) for day in plan.people]
    assert found == [("Nurse 1", 540, 1, "clinic"), ("Nurse 2", 480, 2, "d")]
    assert [day.minutes for day in plan.people] == pytest.approx([34, 63.4], abs=0.01)
    assert plan.summary[0].startswith("The fullest day takes 85% of its shift, 34 min of 40 min")


def test_visits_at_one_place_and_at_the_start_are_each_made(tmp_path):
    places = {"clinic": (100, 0), "here": (100, 0), "a": (600, 9), "a again": (600, 9)}
    for travel in ({"streets": streets(tmp_path, *RING)}, {}):
        plan = dc.plan(rows(places, 30), start="clinic", k=5, **travel)
        served = sorted([stop.id for stop in day.stops] for day in plan.people)
        assert served == [[], [], ["a"], ["a again"], ["here"]]
        assert plan.objective == pytest.approx(34 if travel else 32, abs=0.01)


def test_a_matrix_against_brute_force(tmp_path):
    random = np.random.default_rng(0)
    minutes, spent = random.integers(10, 20, (6, 6)) * (1 - np.eye(6)), random.integers(5, 40, 6)
    np.savetxt(tmp_path / "minutes.csv", minutes, "%d", ",")

    def day(stops):
        orders = ([0, *order, 0] for order in permutations(stops))
        return min(minutes[way[:-1], way[1:]].sum() for way in orders) + spent[stops].sum()

    shares = map(np.array, product((False, True), repeat=5))
    best = min(max(day(np.arange(1, 6)[mine]), day(np.arange(1, 6)[~mine])) for mine in shares)
    visits = [{"id": f"V{row}", "minutes": spent[row] * (row > 0)} for row in range(6)]
    plan = dc.plan(visits, start="V0", k=2, matrix=tmp_path / "minutes.csv")
    assert plan.objective == max(day.minutes for day in plan.people) == best


def test_a_visit_that_the_matrix_cannot_reach_is_named(tmp_path):
    matrix = save(tmp_path, "minutes.csv", ",a,b,c\na,0,3,\nb,4,0,\nc,5,6,0\n")
    plan = dc.plan([{"id": name, "minutes": 5} for name in "abc"], start="a", matrix=matrix)
    assert plan.summary == ["There is no plan: no way leads to 'c' and back."]


def command(*arguments):
    line = [sys.executable, "-m", "distcover", "plan", *map(str, arguments)]
    return subprocess.run(line, capture_output=True, text=True)


def test_the_command(tmp_path):
    text = "id;lat;lon;minutes;window\nclinic;45;-30;;\n\x1b[2Ja;45,009;-30;0:30;8-12\n"
    visits, page = save(tmp_path, "visits.csv", text), tmp_path / "plan.html"
    done = command(visits, "--start", "clinic", "--start-time", "7:30", "--out", page)
    assert done.returncode == 0 and page.exists()
    assert "07:32-08:02  \\x1b[2Ja" in done.stdout
    assert "Warning: visits.csv: time windows are not used" in done.stdout
    plan = json.loads(command(visits, "--start", "clinic", "--json").stdout)
    assert (plan["status"], plan["gap"]) == ("optimal", pytest.approx(0, abs=1e-7))
    (stop,) = plan["people"][0]["stops"]
    found = plan["objective"], plan["people"][0]["minutes"], stop["arrival"], stop["departure"]
    assert found == pytest.approx((34, 34, 2, 32), abs=0.01)


def test_an_input_is_never_overwritten(tmp_path):
    visits = save(tmp_path, "visits.csv", content := (SAMPLE / "visits.csv").read_text())
    done = command(visits, "--start", "Clinic", "--out", visits)
    assert (done.returncode, visits.read_text()) == (2, content)
    assert "--out would overwrite an input" in done.stderr
