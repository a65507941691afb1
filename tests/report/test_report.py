import csv
import io
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import distcover as dc
from distcover.report import write_report
from distcover.report.latex import as_latex
from distcover.report.table import Column, Table, as_csv, as_markdown
from distcover.solvers.registry import ALGORITHMS
from distcover.sweep.job import load_job
from distcover.sweep.plan import Plan
from tests.report.support import Page, result_set, run

ROOT = Path(__file__).parents[2]
MARKUP = '"><script>alert(1)</script> $\\x{$ &amp;'

# It needs no compiled kernel to find its covers, and leaves a trace and a row per root.
IDEA = """
from functools import partial
import networkx as nx
import distcover as dc

def from_root(problem, root):
    graph = problem.graph
    tree = dc.Piece.tree(problem, nx.bfs_edges(graph.to_networkx(), graph.names[root]))
    return dc.Outcome("feasible", [tree], graph.edge_weights(tree.edges).sum(), root=root)

def breadth(problem, context, roots: int = 1):
    for outcome in context.map(partial(from_root, problem), range(roots)):
        context.report(outcome.cover)
    return context.solution()
"""


def distcover(*arguments):
    command = [sys.executable, "-m", "distcover", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.fixture(scope="module")
def swept(tmp_path_factory):
    folder = tmp_path_factory.mktemp("swept")
    shutil.copy(ROOT / "instances" / "example.csv", folder)
    (folder / "idea.py").write_text(IDEA)
    (folder / "job.yaml").write_text(
        "instances: [example.csv, {generate: delaunay, n: 12}]\n"
        "runs: [{problem: tree-cover, algorithms: [idea.py:breadth], options: {roots: [1, 5]}}]"
    )
    dc.sweep(folder / "job.yaml", out=folder / "results", workers=0)
    return folder


def test_the_command_writes_the_page_the_tables_and_the_figures(swept, tmp_path):
    tables, figures = tmp_path / "new" / "tables", tmp_path / "figures"
    done = distcover(
        "report",
        swept / "results",
        "--tables",
        tables,
        "--figures",
        figures,
        "--algorithms",
        "idea.py:breadth",
        "--baseline",
        "idea.py:breadth (roots=1)",
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert Path(done.stdout.strip()) == swept / "results" / "report.html"
    page = Page(swept / "results" / "report.html")
    assert page.pictures == [
        "Convergence",
        "Certified gap over time",
        "Performance profile of quality",
        "Performance profile of time",
        "Time against size",
        "Spread over roots",
        "example.csv",
        "delaunay-n12-seed0",
    ]
    assert "Against idea.py:breadth (roots=1)" in page.text and "Proved factors" not in page.text
    links = [
        value for _, given in page.tags for key, value in given.items() if key in ("src", "href")
    ]
    assert all(link.startswith(("data:", "#")) for link in links)
    assert len(list(figures.glob("*.pdf"))) == len(page.pictures)
    stems = [
        "factors",
        *(f"tree-cover-{own}" for own in ("algorithms", "best", "wins", "instances")),
    ]
    expected = {f"{stem}.{kind}" for stem in stems for kind in ("csv", "md", "tex")}
    assert {path.name for path in tables.iterdir()} == expected
    with (tables / "tree-cover-best.csv").open() as file:
        exported = {row["instance"]: float(row["objective"]) for row in csv.DictReader(file)}
    best = dc.open_results(swept / "results").best().to_pylist()
    assert exported == {row["instance"]: row["objective"] for row in best}


def test_a_moved_instance_loses_only_its_picture(swept, tmp_path):
    moved = (swept / "example.csv").rename(tmp_path / "example.csv")
    try:
        page = Page(write_report(dc.open_results(swept / "results"), tmp_path / "page.html"))
    finally:
        moved.rename(swept / "example.csv")
    assert "No picture of example.csv" in page.text and "has moved" in page.text
    assert "delaunay-n12-seed0" in page.pictures and "example.csv" not in page.pictures


def test_users_text_stays_text(tmp_path):
    runs = [
        run(MARKUP, f"case {MARKUP}", 2, guarantee=1.5),
        run("_b", f"case {MARKUP}", 1),
        run("c", f"case {MARKUP}", message=f"said {MARKUP}\x1b"),
    ]
    page = Page(write_report(result_set(tmp_path, runs, name=f"job {MARKUP}", planned=5)))
    assert "script" not in {tag for tag, _ in page.tags}
    for text in (f"job {MARKUP}", f"case {MARKUP}", f"said {MARKUP}\\x1b"):
        assert text in page.text
    assert "2 runs to go" in page.text and "above the stated factor" in page.text
    assert page.text.rindex("Who won") < page.text.rindex("Proved factors and observed ratios")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("status", ["error", "skipped", "infeasible"])
def test_a_result_set_without_any_cover(tmp_path, status):
    runs = [run(name, "x", status=status, seconds=None, message="the cause") for name in "ab"]
    page = Page(write_report(result_set(tmp_path, runs)))
    assert f"{2 * (status == 'error')} failed" in page.text and "the cause" in page.text


def test_bad_input_writes_nothing(tmp_path):
    empty, results = result_set(tmp_path / "empty", []), result_set(tmp_path / "r", [run("a", "x")])
    for arguments, options, cause in [
        ([tmp_path], {}, "no result set here"),
        ([empty], {}, "no runs yet"),
        ([results, results / "manifest.json"], {}, "cannot write '.json'"),
        ([results, tmp_path / "missing" / "a.html"], {}, "no folder"),
        ([results, "s3://bucket/a.html"], {}, "not to a URI"),
        ([results], {"algorithms": "a,aa"}, "no stored run is by 'aa'. Did you mean 'a'"),
        ([results], {"algorithms": []}, "algorithms is empty"),
        ([results], {"baseline": "b"}, "no stored run is by 'b'"),
        ([results], {"tables": results / "manifest.json"}, "cannot be made a folder"),
    ]:
        with pytest.raises(dc.InputError, match=cause):
            write_report(*arguments, **options)
    assert not list(tmp_path.rglob("*.html"))


AWKWARD = Table(
    "awkward",
    "",
    [
        Column("Instance name", ["=1+1", "[a]|b_c\n<i>", "5% & $x^2$ --\\"]),
        Column("Gap", [0.125, None, float("nan")], "{:.1%}".format),
    ],
)


def test_csv_keeps_numbers_whole_and_formulas_inert():
    assert list(csv.reader(io.StringIO(as_csv(AWKWARD).decode()))) == [
        ["instance_name", "gap"],
        ["'=1+1", "0.125"],
        ["[a]|b_c\n<i>", ""],
        ["5% & $x^2$ --\\", ""],
    ]


def test_markdown_is_escaped():
    assert as_markdown(AWKWARD).decode().splitlines()[1:] == [
        "|---|---:|",
        "| =1+1 | 12.5% |",
        r"| \[a\]\|b\_c\\n\<i\> |  |",
        r"| 5% \& \$x^2\$ --\\ |  |",
    ]


def test_latex_is_escaped():
    assert as_latex(AWKWARD).decode().splitlines()[4:7] == [
        r"=1+1 & 12.5\% \\",
        r"{[}a{]}\textbar{}b\_c\textbackslash{}n\textless{}i\textgreater{} &  \\",
        r"5\% \& \$x\textasciicircum{}2\$ -{}-\textbackslash{} &  \\",
    ]


@pytest.mark.parametrize("name", ["robots", "nurses", "factors"])
def test_every_case_of_a_story_can_be_built(name):
    plan = Plan(load_job(ROOT / "jobs" / f"{name}.yaml"))
    cases = {item.case.id: item.case for item in plan.runs()}
    built = {plan.problem(case).name for case in cases.values()}
    assert built == {case.problem for case in cases.values()} != set()


def test_the_study_of_factors_has_every_published_algorithm():
    job = load_job(ROOT / "jobs" / "factors.yaml")
    studied = {(entry.problem, choice.name) for entry in job.entries for choice in entry.algorithms}
    published = {
        (item.problem, item.name) for item in ALGORITHMS if item.name not in ("auto", "exact")
    }
    # A ratio is a true one only beside the optimum.
    assert studied >= published | {(problem, "exact") for problem, _ in published}


def test_failures_from_a_mended_typo_count_against_no_algorithm(tmp_path):
    for root in ("z", "a"):
        runs = [{"problem": "tree-cover", "root": root, "algorithms": ["trimmed-mst"]}]
        job = {"instances": [ROOT / "instances" / "example.csv"], "runs": runs}
        results = dc.sweep(job, out=tmp_path / "results", workers=0)
    assert results.runs()["status"].to_pylist().count("error") == 1
    assert "1 run on 1 case of 1 problem: 0 failed" in Page(write_report(results)).text


def test_a_corrected_reference_also_holds_for_runs_that_the_job_dropped(tmp_path):
    for algorithm, reference in (("even", 1e-3), ("khani", 1e6)):
        instance = {"path": ROOT / "instances" / "example.csv", "reference": reference}
        runs = [{"problem": "minmax-tree", "k": 2, "algorithms": [algorithm]}]
        results = dc.sweep({"instances": [instance], "runs": runs}, out=tmp_path / "r", workers=0)
    page = Page(write_report(results, tables=tmp_path))
    with (tmp_path / "minmax-tree-instances.csv").open() as file:
        assert next(csv.DictReader(file))["reference"] == "1000000.0"
    assert "a reference below" not in page.text
