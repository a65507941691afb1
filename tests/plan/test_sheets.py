"""Sheets of visits and staff, as people keep them."""

import datetime

import pandas as pd
import pytest

from distcover.errors import Caveat
from distcover.plan import times
from distcover.plan.planning import prepare
from tests.formats.samples import refusal, save, workbook

HEADER = "id,latitude,longitude,minutes"
PLAIN = f"{HEADER}\nClinic,45.1,-30.5,\n007,45.125,-30.25,30\nCafé,45.125,-30.25,7.5\n"
CELLS = [
    ["Visits on Monday"],
    [],
    ["Minutes", "ID", "Lon", "Lat"],
    [None, "Clinic", -30.5, 45.1],
    [datetime.time(0, 30), "007", -30.25, 45.125],
    [datetime.timedelta(minutes=7.5), "Café", -30.25, 45.125],
    [37.5, "Total"],
]
STAFF = [["Name", "Start", "Shift"], ["Nurse 1", "Clinic", datetime.time(7, 30)]]


def question(folder, text, **options):
    return prepare(save(folder, "visits.csv", text), **({"start": "Clinic", "k": 2} | options))


def caveats(found):
    return " ".join(note for note in found.notes if isinstance(note, Caveat))


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.encode("utf-16"),
        workbook([["Read me"]], CELLS),
        "Monday\n\nPatient;Lat;Lng;Duration\nClinic;45,1;-30,5;\n007;45,125;-30,25;0:30\n"
        "Café;45,125;-30,25;7,5 min\n".encode("cp1252"),
        "visit\tGPS latitude\tGPS longitude\tDuration (h)\nClinic\t45°6'N\t30°30'W\t\n"
        "007\tN 45.125\t30.25 W\t0.5\nCafé\t45°7'30\"N\t-30.25°\t0.125\n",
    ],
)
def test_one_sheet_in_many_forms(tmp_path, content):
    visits = question(tmp_path, content).visits
    assert visits.ids == ["Clinic", "007", "Café"]
    assert visits.places.tolist() == [[-30.5, 45.1], [-30.25, 45.125], [-30.25, 45.125]]
    assert visits.minutes[1:].tolist() == [30, 7.5]


def test_a_data_frame_is_a_sheet(tmp_path):
    visits = prepare(pd.read_csv(save(tmp_path, "v.csv", PLAIN)), start="clinic").visits
    assert (visits.ids, visits.minutes[1:].tolist()) == (["Clinic", "007", "Café"], [30, 7.5])


@pytest.mark.parametrize(
    ("text", "minutes"),
    [
        *{"30": 30, "30 min": 30, "30 Min.": 30, "0:30": 30, "00:30:30": 30.5, "1h": 60}.items(),
        *{"1 h 15": 75, "1h15m": 75, "1,5 hours": 90, "1 day, 1:00:00": 1500, "45'": 45}.items(),
        *dict.fromkeys(("", "h", "half an hour", "30-45", "0:75", "1,500 min", "-5")).items(),
    ],
)
def test_durations(text, minutes):
    assert times.duration(text) == minutes


@pytest.mark.parametrize(
    ("column", "cells", "warning"),
    [
        ("time window", ("8-12", ""), "time windows are not used: the plan ignores 'time window'"),
        ("Wunsch", ("08:00-10:00", "14:00"), "time windows are not used"),
        ("time", ("09:30", "14:00"), "time windows are not used"),
        ("when", ("morning", "afternoon"), "time windows are not used"),
        ("skill", ("wounds", ""), "'skill' is not used"),
        ("date", ("2025-03-03", "2025-03-04"), "all the visits are planned for one day"),
    ],
)
def test_a_rule_that_is_ignored_is_a_warning(tmp_path, column, cells, warning):
    text = f"{HEADER},{column}\nClinic,45,-30,0,\na,45,-30,9,{cells[0]}\nb,45,-30,9,{cells[1]}\n"
    found = question(tmp_path, text)
    assert warning in caveats(found)
    assert found.visits.details == {column: ["", *cells]}


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("id,lat,lon,time\nClinic,45,-30,\na,45,-30,09:30\n", "the visits take no time"),
        (PLAIN + "#12,45.1234,-30.1234,20\n", "skipped as comments, and not planned: line 5"),
        (PLAIN + "Home 2,45.1,-30.4,0\n", "nobody starts or ends at 'Home 2'"),
        (PLAIN.replace("-30.5,", "-30.5,15"), "the minutes of 'Clinic' are not used"),
        (PLAIN.replace("minutes\n", "duration\n,deg,deg,h\n"), "numbers are read as minutes"),
        (PLAIN + "far,49,-30,5\n", "check the coordinates: 'far' (431 km)"),
    ],
)
def test_nothing_is_left_out_in_silence(tmp_path, text, warning):
    assert warning in caveats(question(tmp_path, text))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("a,,,20", "line 5: 'a' has no longitude"),
        ("a,45,-30,", "line 5: 'a' has no minutes"),
        (",45,-30,20", "line 5: 'id' is missing"),
        ("007,45,-30,20", "line 5: id '007' is also in line 3"),
        ("a,45,-30,soon", "line 5: minutes 'soon' is not a duration"),
        ("a,45,-30,-5", "line 5: minutes '-5' is not a duration"),
        ("a,45,-30,15:00", "line 5: minutes '15:00' is very long"),
        ("a,north,-30,5", "line 5: latitude 'north' is not a coordinate"),
        ("a,145,-30,5", "line 5: latitude '145' is beyond 90 degrees"),
        ("a,-30.3,45.1,5", "Its latitude and longitude are swapped"),
        ("a,0,0,5", "an address that was not found"),
    ],
)
def test_a_bad_row_is_named(tmp_path, row, message):
    text = refusal(question, tmp_path, PLAIN + row)
    assert message in text and "visits.csv" in text


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("id,address\nClinic,1 High Street\n", {}, "no columns of latitude and longitude"),
        (HEADER, {}, "it lists no visits"),
        (PLAIN, {"start": "Clinik"}, "Did you mean 'Clinic'"),
        (PLAIN, {"shift": "long"}, "the shift is 'long'"),
        (PLAIN, {"start_time": "25:00"}, "the start time is '25:00'"),
        (PLAIN, {"k": 0}, "k is '0'"),
        (PLAIN, {"matrix": [[0]]}, "matrix cannot be a list"),
        (PLAIN, {"staff": "staff.csv"}, "--staff excludes --start and --k"),
        (PLAIN + "".join(f"{n},45,-30,5\n" for n in range(5000)), {}, "limit of 5,000 rows"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_question_is_refused(tmp_path, text, options, message):
    assert message in refusal(question, tmp_path, text, **options)


def people(folder, text, **options):
    staff = save(folder, "staff.csv", text)
    found = question(folder, PLAIN, staff=staff, start=None, k=None, **options).staff
    return [(p.name, p.start, p.end, p.shift, p.sets_off) for p in found.people]


def test_staff(tmp_path):
    text = "Rota\nNurse;Start;End;Shift\nA;Clinic;;7,5 h\nB;007;clinic;22:00-06:00\nC;Clinic;;\n"
    expected = [("A", 0, 0, 450, 420), ("B", 1, 0, 480, 1320), ("C", 0, 0, 240, 420)]
    assert people(tmp_path, text, shift=240, start_time="7:00") == expected
    assert people(tmp_path, "name,start\nNurse 1,Clinic\n") == [("Nurse 1", 0, 0, None, 480)]


def test_one_workbook_holds_both_sheets(tmp_path):
    book = save(tmp_path, "day.xlsx", workbook(STAFF, CELLS))
    found = prepare(book, staff=book)
    assert (len(found.visits), found.staff.people[0].shift) == (3, 450)
    assert "--sheet" not in caveats(found)
    book = save(tmp_path, "week.xlsx", workbook(STAFF, CELLS, CELLS))
    assert "--sheet can pick" in caveats(prepare(book, staff=book))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,start\nA,Home\n", "line 2: the start 'Home' is not an id"),
        ("name,start\nA,08:00\n", "The start is a place"),
        ("name,start\nA,Clinic\nA,Clinic\n", "line 3: name 'A' is also in line 2"),
        ("name,start,shift\nA,Clinic,480\nB,Clinic,\n", "line 3: 'shift' is missing"),
        ("name,start,shift\nA,Clinic,9-5\n", "would last 20 h 00"),
        ("A,Clinic\nB,Clinic\n", "no columns 'name' and 'start'"),
    ],
)
def test_bad_staff(tmp_path, text, message):
    text = refusal(people, tmp_path, text)
    assert message in text and "staff.csv" in text
