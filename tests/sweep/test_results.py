"""Reading result sets, among them one stored by the first release of format version 1."""

import shutil
from pathlib import Path

import duckdb
import pandas as pd
import pyarrow.parquet as pq
import pytest

import distcover as dc
from distcover.results.schema import TABLES
from tests.sweep.support import RING

pytestmark = pytest.mark.usefixtures("folder")

STORED = Path(__file__).with_name("version_1")


def varied():
    Path("two.csv").write_text("u,v,km,min\na,b,1,9\na,b,9,1\nb,c,2,2\nc,d,8,8\n")
    Path("stops.txt").write_text("a\nno\n")
    Path("edges.csv").write_text("from,to\nb,007\n")
    two = {"instances": [{"path": "two.csv", "weight": ["km", "min"]}]}
    runs = [
        {"problem": "tree-cover", "algorithms": ["nguyen"], "required": "edges.csv", "root": "a"},
        {
            "problem": "minmax-tour",
            "algorithms": ["even"],
            "roots": ["a"],
            "terminals": "@stops.txt",
        },
        {"problem": "minmax-tree", "algorithms": ["even", "ideas.py:fine"], "k": [2, 4]},
        {"problem": "mixed-bounds", "algorithms": ["half-forest"], "bounds": "3x4"},
        {"problem": "weak-tree", "algorithms": ["prize-doubling"], "bounds": [4, 4], **two},
    ]
    return dc.sweep({"instances": ["ring.csv"], "runs": runs}, workers=0)


def test_every_stored_cover_passes_the_checker_again():
    results = varied()
    covers = [row for row in results.runs().to_pylist() if row["verified"]]
    assert len(covers) == 7
    for row in covers:
        solution = results.solution(row["run_id"])
        checked = dc.verify(results.problem(row["run_id"]), solution)
        assert checked.objective == row["objective"]
        assert checked.to_dict()["parts"] == solution["parts"]
        assert checked.to_dict().keys() == solution.keys()
    parts = results.parts()
    assert all(
        parts[name].null_count < len(parts) for name in ("walk", "meets", "bound", "edge_ids")
    )


def test_best_has_one_row_per_case():
    results = varied()
    runs, best = results.runs().to_pandas(), results.best().to_pandas()
    assert len(best) == 6
    assert dict(zip(best.case_id, best.objective, strict=True)) == dict(
        runs.groupby("case_id").objective.min()
    )


def test_duckdb_and_pandas_read_it_without_distcover():
    place = varied().location
    query = f"""
        select r.k, r.roots, p.walk from '{place}/runs/*.parquet' r
        join '{place}/parts/*.parquet' p using (run_id) where problem = 'minmax-tour'
    """
    assert duckdb.sql(query).fetchall() == [(1, ["a"], ["a", "no", "a"])]
    assert len(pd.read_parquet(f"{place}/runs")) == 8


def test_a_moved_or_changed_file_is_named():
    results = varied()
    ids = {row["problem"]: row["run_id"] for row in results.runs().to_pylist()}
    Path("stops.txt").write_text("a\n")
    with pytest.raises(dc.InputError, match=r"stops\.txt has moved or changed"):
        results.problem(ids["minmax-tour"])
    Path("ring.csv").rename("moved.csv")
    with pytest.raises(dc.InputError, match=r"ring\.csv: the instance of run .* has moved"):
        results.problem(ids["minmax-tree"])
    assert results.solution(ids["minmax-tree"])["parts"]
    assert results.problem(ids["minmax-tree"], instance="moved.csv").graph.n == 4
    Path("ring.csv").write_text(RING + "x,y,1\n")
    with pytest.raises(dc.InputError, match="has changed since the run"):
        results.problem(ids["minmax-tree"])
    with pytest.raises(dc.InputError, match="there is no run"):
        results.solution("nothing")
    with pytest.raises(dc.InputError, match="there is no result set here"):
        dc.open_results("nowhere")


def test_version_1_still_opens_and_its_runs_keep_their_ids():
    copy = shutil.copytree(STORED, "stored")
    results = dc.open_results(f"{copy}/results")
    before = results.runs()
    assert before["objective"].to_pylist()[:2] == [2, 3]
    assert dc.sweep(f"{copy}/job.yaml", out=results.location, workers=0).runs() == before
    for row in before.to_pylist()[:2]:
        solution = results.solution(row["run_id"])
        assert dc.verify(results.problem(row["run_id"]), solution).objective == row["objective"]
    assert len(results.logs()) == 0
    for table in ("runs", "parts", "subproblems", "trace"):
        for field in pq.read_schema(STORED / "results" / table / "all.parquet"):
            assert TABLES[table].field(field.name).type == field.type
