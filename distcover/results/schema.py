"""The tables of a result set. Within one format version, only nullable columns may be added."""

from typing import Any

import pyarrow as pa

from distcover.parameters import PARAMETERS

FORMAT_VERSION = 1

#: One run's rows, by table.
Rows = dict[str, list[dict[str, Any]]]

#: The statuses of runs that count as failed, and that `--retry-failed` runs again.
FAILED = ("timeout", "error")

_TEXT, _WHOLE, _REAL, _FLAG = pa.string(), pa.int64(), pa.float64(), pa.bool_()
_NAMES = pa.list_(_TEXT)
_COLUMNS = {
    "whole": _WHOLE,
    "real": _REAL,
    "reals": pa.list_(_REAL),
    "name": _TEXT,
    "names": _NAMES,
    "text": _TEXT,
    "flag": _FLAG,
}

RUNS = pa.schema(
    {
        "run_id": _TEXT,
        "case_id": _TEXT,
        "instance": _TEXT,
        "instance_hash": _TEXT,
        "n": _WHOLE,
        "m": _WHOLE,
        "problem": _TEXT,
        "algorithm": _TEXT,
        "seed": _WHOLE,
        **{key: _COLUMNS[parameter.column] for key, parameter in PARAMETERS.items()},
        "options": _TEXT,
        "time_limit": _REAL,
        "status": _TEXT,
        "objective": _REAL,
        "lower_bound": _REAL,
        "gap": _REAL,
        "guarantee": _REAL,
        "reference": _REAL,
        "verified": _FLAG,
        "seconds": _REAL,
        "cpu_seconds": _REAL,
        "message": _TEXT,
        "weight_names": _NAMES,
        "format": _TEXT,
        "undirected": _FLAG,
        "round": _FLAG,
        "sparsify": _TEXT,
        "largest_component": _FLAG,
        "memory_limit": _WHOLE,
        "concurrency": _WHOLE,
        "workers": _WHOLE,
        "attempts": _WHOLE,
        "host": _TEXT,
        "pid": _WHOLE,
        "version": _TEXT,
        "algorithm_hash": _TEXT,
        "finished": pa.timestamp("ms", tz="UTC"),
        "description": _TEXT,
        "notes": _NAMES,
        "label": _TEXT,
        "reference_step": _REAL,
        "peak_memory": _WHOLE,
        "reading_version": _WHOLE,
        "travel": _TEXT,
        "command": _NAMES,
        "cell_size": _REAL,
        "resolution": _REAL,
        "reachable_from": _TEXT,
        "bound_basis": _TEXT,
        "checkable_bound": _REAL,
        "verified_bound": _REAL,
        "check_seconds": _REAL,
    }
)

PARTS = pa.schema(
    {
        "run_id": _TEXT,
        "part": _WHOLE,
        "root": _TEXT,
        "nodes": _NAMES,
        "edges": pa.list_(_NAMES),
        "walk": _NAMES,
        "weights": pa.list_(_REAL),
        "meets": _NAMES,
        "bound": _REAL,
        "edge_ids": pa.list_(_WHOLE),
        "stops": _NAMES,
        "arrivals": pa.list_(_REAL),
        "service": _REAL,
        "turns": _WHOLE,
    }
)

SUBPROBLEMS = pa.schema(
    {
        "run_id": _TEXT,
        "root": _TEXT,
        "probe": _REAL,
        "status": _TEXT,
        "objective": _REAL,
        "lower_bound": _REAL,
        "seconds": _REAL,
        "host": _TEXT,
        "pid": _WHOLE,
    }
)

TRACE = pa.schema({"run_id": _TEXT, "seconds": _REAL, "objective": _REAL, "lower_bound": _REAL})

LOGS = pa.schema({"run_id": _TEXT, "stdout": _TEXT, "stderr": _TEXT, "traceback": _TEXT})

CERTIFICATES = pa.schema({"run_id": _TEXT, "certificate": pa.large_string()})

#: In the order of writing: a run exists once its row is in `runs`, so that table comes last.
TABLES = {
    "parts": PARTS,
    "subproblems": SUBPROBLEMS,
    "trace": TRACE,
    "logs": LOGS,
    "certificates": CERTIFICATES,
    "runs": RUNS,
}
