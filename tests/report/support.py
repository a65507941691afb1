"""Result sets written by hand, and a reader of the page."""

import csv
import json
from html.parser import HTMLParser

import pyarrow as pa
import pyarrow.parquet as pq

from distcover.report import write_report
from distcover.report.study import COLUMNS, Study, judged
from distcover.results.schema import FORMAT_VERSION, RUNS


def run(algorithm, case, objective=None, **columns):
    status = "error" if objective is None else "feasible"
    names = {"case_id": case, "instance": case, "algorithm": algorithm, "problem": "tree-cover"}
    bound = None if objective is None else 0.0
    numbers = {"objective": objective, "lower_bound": bound, "seconds": 1.0, "seed": 0}
    return {"status": status, **names, **numbers, **columns}


def table(runs):
    return pa.Table.from_pylist([row | {"run_id": f"r{i}"} for i, row in enumerate(runs)], RUNS)


def study(*runs):
    return Study("tree-cover", judged(table(runs).select(COLUMNS)))


def rows(summary, key="Algorithm"):
    titles = [column.title for column in summary.columns]
    values = zip(*(column.values for column in summary.columns), strict=True)
    return {row[key]: row for row in (dict(zip(titles, row, strict=True)) for row in values)}


def result_set(folder, runs, **manifest):
    (folder / "runs").mkdir(parents=True)
    pq.write_table(table(runs), folder / "runs" / "all.parquet")
    (folder / "manifest.json").write_text(json.dumps({"format_version": FORMAT_VERSION} | manifest))
    return folder


class Report:
    """The page and the exported tables of some runs."""

    def __init__(self, folder, runs, **options):
        self._tables = folder / "tables"
        self.page = Page(write_report(result_set(folder, runs), tables=self._tables, **options))

    def text(self, name):
        return (self._tables / f"tree-cover-{name}").read_text("utf-8-sig")

    def rows(self, name):
        """By their first cell."""
        return {
            next(iter(row.values())): row
            for row in csv.DictReader(self.text(f"{name}.csv").splitlines())
        }


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data

    @property
    def pictures(self):
        return [attributes["alt"] for tag, attributes in self.tags if tag == "img"]
