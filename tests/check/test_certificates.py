"""Certificates as users meet them: in files, on the command line and in sweeps."""

import gzip
import json

import pytest

import distcover as dc
from distcover.formats import certificates

ROAD = "from,to,km\na,b,4\nb,c,5\nc,d,6\nd,e,5\n"
PROBLEM = "minmax-path", "road.csv", "--roots", "b,b"


@pytest.fixture
def solved(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "road.csv").write_text(ROAD)
    _, printed, _ = cli("solve", *PROBLEM, "--out", "cover.json", "--certificate", "bound.json")
    assert "evidence that can be checked" in printed
    return json.loads((tmp_path / "bound.json").read_text())


def test_verify_derives_the_bound_with_a_cover_or_without(cli, solved):
    _, both, _ = cli("verify", *PROBLEM, "cover.json", "--certificate", "bound.json")
    assert "objective 16, verified_bound 16, optimal" in both
    _, alone, _ = cli("verify", *PROBLEM, "--certificate", "bound.json", "--json")
    assert json.loads(alone)["verified_bound"] == 16


def test_the_stated_bound_counts_for_nothing(solved):
    problem = dc.MinMaxPath(dc.read("road.csv"), roots=["c", "c"])
    assert dc.verified_bound(problem, solved | {"lower_bound": 99}) == 11


@pytest.mark.parametrize(
    ("change", "told"),
    [
        ({"format_version": 2}, "format_version is unknown"),
        ({"problem": "tree-cover"}, "it is for 'tree-cover'"),
        ({"evidence": None}, "evidence is not a JSON object"),
        ({"evidence": {"kind": "os:system"}}, "evidence.kind 'os:system' is unknown"),
        ({"evidence": {"kind": "lone-trip", "stops": [5]}}, "evidence.stops is not within 0 to 4"),
        ({"evidence": {"kind": "lone-trip", "stops": [1]}}, "is not the problem's"),
    ],
)
def test_damage_is_named(cli, solved, tmp_path, change, told):
    (tmp_path / "bound.json").write_text(json.dumps(solved | change))
    status, printed, _ = cli("verify", *PROBLEM, "--certificate", "bound.json")
    assert (status, told in printed) == (1, True), printed


@pytest.mark.parametrize("content", [b"", b"{", b"[" * 100_000, b"9" * 5000, b"\xff\x00"], ids=len)
def test_a_file_that_is_no_json_is_bad_input(tmp_path, content):
    (tmp_path / "bound.json").write_bytes(content)
    with pytest.raises(dc.InputError, match=r"bound\.json"):
        certificates.read_certificate(tmp_path / "bound.json")


def test_the_size_limit_counts_the_unpacked_bytes(tmp_path, monkeypatch):
    monkeypatch.setattr(certificates, "MAX_CERTIFICATE_BYTES", 1000)
    (tmp_path / "bound.json.gz").write_bytes(gzip.compress(b"{}" + b" " * 1000))
    with pytest.raises(dc.InputError, match="larger than the limit of 1,000 bytes"):
        certificates.read_certificate(tmp_path / "bound.json.gz")


def test_a_plug_ins_own_bound_is_not_called_checkable(tmp_path):
    problem = dc.MinMaxPath(dc.generate("points", 8, 1), k=2, roots=[0])
    best = dc.solve(problem)

    def mine(problem, context):
        return dc.Solution(best.solution.parts, best.objective)

    result = dc.solve(problem, algorithm=mine, certificate=tmp_path / "bound.json.gz")
    assert (result.status, result.bound_basis) == ("optimal", "unchecked")
    stored = certificates.read_certificate(tmp_path / "bound.json.gz")
    checked = dc.verify(problem, result, stored)
    assert checked.status == "feasible"
    assert checked.verified_bound == pytest.approx(result.checkable_bound)


def test_a_sweep_stores_and_checks_them_on_request(cli, solved):
    run = {"problem": "minmax-path", "roots": ["b", "b"]}
    job = {"instances": ["road.csv"], "runs": [run, run | {"certificate": True}]}
    results = dc.sweep(job, out="results", workers=0)
    plain, certified = sorted(
        results.runs().to_pylist(), key=lambda run: run["verified_bound"] or 0
    )
    assert (plain["verified_bound"], certified["verified_bound"]) == (None, 16)
    with pytest.raises(dc.InputError, match="has no certificate"):
        results.certificate(plain["run_id"])
    dc.merge(["results"], out="merged")
    cli("show", "merged", certified["run_id"], "--certificate", "again.json")
    assert certificates.read_certificate("again.json") == solved
