"""The files of a plan, read back as other programs would."""

import csv
import datetime
import json
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest

import distcover as dc
from tests.formats.maps import degrees
from tests.formats.samples import refusal
from tests.plan.support import HOSTILE, RING, rows

CORNERS = [list(degrees(*RING[0][node])) for node in (2, 3, 4, 1)]
IN_XML = [name.replace("\x07", "\ufffd") for name in HOSTILE]


def saved(plan, path):
    plan.save(path)
    return path


def test_csv(plan, tmp_path):
    text = saved(plan, tmp_path / "plan.csv").read_text("utf-8-sig")
    header, *body = csv.reader(text.splitlines())
    assert header[:6] == ["who", "order", "visit", "arrival", "departure", "travel"]
    assert sorted(row[2] for row in body) == sorted(["'=1+1", *HOSTILE[1:]])
    assert header[-1] == "order (sheet)" and all(row[-1] == row[2] for row in body)
    assert [row[1] for row in body] == ["1", "2", "1", "2"]
    assert body[0][3].startswith("23:3") and body[0][4] == f"00:0{body[0][3][-1]} +1"


def test_workbook(plan, tmp_path):
    book = openpyxl.load_workbook(saved(plan, tmp_path / "plan.xlsx"))
    summary, *own, everyone = book.worksheets
    assert summary["A2"].value == plan.summary[0]
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= {"s", "n", "d"}
    assert sorted(cell.value for cell in everyone["C"][1:]) == sorted(IN_XML)
    for sheet, day in zip(own, plan.people, strict=True):
        assert sheet["A1"].value == day.name and len(sheet.title) <= 31
        assert [cell.value for cell in sheet["A"][3:]] == ["order", "start", 1, 2, "end"]
        assert sheet["D5"].value == datetime.time(23, 30)
        assert sheet.sheet_properties.pageSetUpPr.fitToPage


def test_geojson_follows_the_roads(plan, tmp_path):
    content = json.loads(saved(plan, tmp_path / "plan.geojson").read_text())
    kinds = [feature["properties"]["kind"] for feature in content["features"]]
    assert kinds == ["route", "start", "visit", "visit", "end"] * 2
    route, _, first = (feature["geometry"] for feature in content["features"][:3])
    assert [place for place in route["coordinates"] if place in CORNERS] == CORNERS
    assert route["coordinates"][0] == route["coordinates"][-1]
    stop = plan.people[0].stops[0]
    assert first == {"type": "Point", "coordinates": [stop.longitude, stop.latitude]}


def test_geojson_is_cut_at_the_date_line(tmp_path):
    visits = rows({"a": (0, 0), "b": (2000, 0)}, origin=(179.99, -17))
    content = json.loads(saved(dc.plan(visits, start="a"), tmp_path / "plan.geojson").read_text())
    lines = content["features"][0]["geometry"]["coordinates"]
    assert len(lines) == 3 and all(np.ptp(line, axis=0)[0] < 1 for line in lines)


def test_gpx_has_the_schemas_order(plan, tmp_path):
    root, gpx = ElementTree.parse(saved(plan, tmp_path / "plan.gpx")).getroot(), "{*}"
    assert (root.tag, root.get("version")) == ("{http://www.topografix.com/GPX/1/1}gpx", "1.1")
    tags = [child.tag.partition("}")[2] for child in root]
    assert tags == ["metadata", *["wpt"] * 4, "rte", "rte", "trk", "trk"]
    assert sorted(name.text for name in root.findall(f"{gpx}wpt/{gpx}name")) == sorted(IN_XML)
    points = root.find(f"{gpx}trk").findall(f".//{gpx}trkpt")
    track = [[float(point.get("lon")), float(point.get("lat"))] for point in points]
    assert [place for place in track if place in CORNERS] == CORNERS


def test_without_coordinates_there_are_lists_but_no_tracks(tmp_path):
    (matrix := tmp_path / "minutes.csv").write_text(",a,b\na,0,3\nb,4,0\n")
    visits = [{"id": "a"}, {"id": "b", "minutes": 10}]
    files = [tmp_path / f"plan.{kind}" for kind in ("html", "xlsx", "csv")]
    plan = dc.plan(visits, start="a", matrix=matrix, out=files)
    assert "<svg" not in files[0].read_text() and "08:13" in files[0].read_text()
    assert files[2].read_text().splitlines()[1] == "Person 1,1,b,08:03,08:13,3.0"
    assert "needs coordinates" in refusal(plan.save, tmp_path / "plan.gpx")


@pytest.mark.parametrize("name", ["plan.pdf", "missing/plan.csv"])
def test_a_bad_destination_is_refused(plan, tmp_path, name):
    assert name in refusal(plan.save, tmp_path / name)
