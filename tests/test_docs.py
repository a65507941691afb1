"""Every `python` and `sh` block of the manual runs, and every link in it leads somewhere."""

import csv
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import distcover as dc
from tests.suites.support import environment, serving

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
TUTORIAL = ROOT / "docs" / "tutorial.md"

# In place of the public suite: two tours share these eight cities evenly, and three do not.
CITIES = """NAME : nine
TYPE : TSP
DIMENSION : 9
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
""" + "".join(f"{i + 1} {i * 7 % 10} {i * i % 13}\n" for i in range(9))
MTSP = {
    "problem": "minmax-tour",
    "shared": {"round": False, "roots": [1]},
    "instances": [{"file": "nine.tsp", "k": k, "reference": 99.5} for k in (2, 3)],
}


def blocks(page):
    return re.findall(r"^```(python|sh)\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def run_page(page, folder):
    """Save each block that has a title as that file, and run the others from top to bottom."""
    for name, text in re.findall(r'(?ms)^```\w+ title="(.+?)"\n(.*?)^```', page.read_text()):
        (folder / name).write_text(text)
    # In one script, a page's Python blocks share their names.
    steps = [
        text if language == "python" else f"_run(['bash', '-ec', {text!r}], check=True)"
        for language, text in blocks(page)
    ]
    (folder / "page.py").write_text("\n".join(["from subprocess import run as _run", *steps]))
    path = os.pathsep.join((str(Path(sys.executable).parent), os.environ["PATH"]))
    files = {"nine.tsp": CITIES.encode()}
    # Whatever a page fetches, it asks only this server.
    with serving(files) as server:
        variables = environment(folder, server, {"mtsp": MTSP}, files)
        done = subprocess.run(
            [sys.executable, "page.py"],
            cwd=folder,
            env=os.environ | variables | {"PATH": path},
            capture_output=True,
            text=True,
        )
    assert done.returncode == 0, done.stderr[-3000:]
    return done.stdout


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks(page) and page != TUTORIAL],
    ids=lambda page: page.name,
)
def test_examples_run(page, tmp_path):
    for folder in ("instances", "jobs"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    run_page(page, tmp_path)


def test_the_tutorial_leads_from_an_empty_folder_to_the_table(tmp_path):
    printed = run_page(TUTORIAL, tmp_path)
    assert "1 file downloaded" in printed and "15 done, 3 failed" in printed
    runs = dc.open_results(tmp_path / "results" / "tutorial").runs().to_pylist()
    assert len(runs) == 18 and all(run["verified"] for run in runs)
    assert len({run["algorithm_hash"] for run in runs if run["label"] == "Wedges"}) == 1
    with (tmp_path / "tables" / "minmax-tour-instances.csv").open() as file:
        _, three, _ = csv.DictReader(file)
    assert three["reference"] == "99.5"
    for name in ("Wedges", "Deal", "auto"):
        own = [run for run in runs if run["k"] == 3 and name in (run["label"], run["algorithm"])]
        assert float(three[f"{name}_best"]) == min(run["objective"] for run in own)
    assert "Wedges" in (tmp_path / "tables" / "minmax-tour-instances.tex").read_text()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            slugs = {re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings}
            assert anchor in slugs, (file, anchor)
