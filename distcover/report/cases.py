"""The order in which a report lists cases, and the words that tell them apart."""

import re
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from distcover.basics.arrays import Ints
from distcover.parameters import PARAMETERS
from distcover.report.study import CASE_COLUMNS, Study

#: Columns that always have a value, and so are named only where cases differ in them.
_READING = ("weight_names", "largest_component", "undirected", "round")
#: Short, and what a reader looks a case up by.
_SIZES = ("k", "bound")


def in_case_order(study: Study, runs: Ints) -> Ints:
    """These runs by the size of their instance, its name, and their parameters."""
    cases = study.runs.take(runs)
    cases = cases.append_column("depots", _joined(cases["roots"]))
    cases = cases.append_column("count", pc.fill_null(pc.list_value_length(cases["roots"]), 0))
    keys = ("n", "instance", "count", "depots", "k", "bound", "case_id")
    order = pc.sort_indices(cases, [(key, "ascending") for key in keys])
    return np.asarray(runs[order.to_numpy()])


def parameter_texts(study: Study, runs: Ints, brief: bool = False) -> list[str]:
    """Each run's parameters; if `brief`, only sizes and those that vary on one instance."""
    columns = []
    for key in CASE_COLUMNS:
        column = study.runs[key]
        if column.null_count == len(column):
            continue
        texts = _joined(column) if pa.types.is_list(column.type) else pc.cast(column, pa.string())
        if key in _READING:
            if not _varies_on_an_instance(study, texts):
                continue
        elif brief and key not in _SIZES and not _varies_on_an_instance(study, texts, True):
            continue
        own = texts.take(runs).to_pylist()
        said = {text: _parameter(key, text) for text in set(own) if text}
        columns.append([said.get(text) for text in own])
    return [", ".join(filter(None, row)) for row in zip(*columns, strict=True)] or [""] * len(runs)


def _joined(lists: Any) -> Any:
    return pc.fill_null(pc.binary_join(pc.cast(lists, pa.list_(pa.string())), ","), "")


def _varies_on_an_instance(study: Study, texts: pa.Array, none_counts: bool = False) -> bool:
    rows = pa.table({"instance": study.runs["instance"], "text": pc.fill_null(texts, "")})
    if not none_counts:
        rows = rows.filter(pc.not_equal(rows["text"], ""))
    pairs = rows.group_by(["instance", "text"]).aggregate([])
    return len(pc.unique(pairs["instance"])) < len(pairs)


def _parameter(key: str, text: str) -> str:
    if key in PARAMETERS and PARAMETERS[key].file and not text.startswith("["):
        # A file's folder says nothing about the case.
        text = re.sub(r"^(@?).*[/\\]", r"\1", text)
    return f"{key.replace('weight_names', 'weight')}={text}"
