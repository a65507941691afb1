import json
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path

import duckdb
import psutil
from typer.testing import CliRunner

from distcover.cli import app

RING = "from,to,weight\na,b,1\nb,007,2\n007,no,3\nno,a,4\n"
DISTCOVER = [sys.executable, "-m", "distcover"]


def job(*functions, seeds=1, **keys):
    """Four trees on the ring, by functions of ideas.py."""
    algorithms = [f"ideas.py:{name}" for name in functions]
    run = {"problem": "minmax-tree", "k": 4, "algorithms": algorithms}
    run["options"] = keys.pop("options", {})
    return {
        "name": "t",
        "instances": ["ring.csv"],
        "runs": [run],
        "seeds": f"0..{seeds - 1}",
    } | keys


def write(files):
    """Files by name; one that starts with #! can be run."""
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)
        Path(name).chmod(0o755 if text.startswith("#!") else 0o644)


def cli(*arguments):
    """A command in this process, which spares it Python's start."""
    done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    return done.stdout


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def saved(content, name="job.yaml"):
    Path(name).write_text(json.dumps(content))
    return name


def command(*arguments, **keys):
    return subprocess.run(
        [*DISTCOVER, *map(str, arguments)], capture_output=True, text=True, timeout=300, **keys
    )


def started(*arguments, **keys):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([*DISTCOVER, *map(str, arguments)], **pipes, **keys)


def wait_for(condition, process=None):
    end = time.monotonic() + 180
    while not (value := condition()):
        assert process is None or process.poll() is None, process.communicate()
        assert time.monotonic() < end, "gave up waiting"
        time.sleep(0.1)
    return value


def by_function(results):
    return {row["algorithm"].rpartition(":")[2]: row for row in results.runs().to_pylist()}


def plain_ids(out, table):
    """How often each run shows in a table, read without distcover."""
    rows = duckdb.sql(f"select run_id from '{out}/{table}/*.parquet'").fetchall()
    return Counter(run_id for (run_id,) in rows)


def stored_count(out):
    from distcover import InputError, open_results

    try:
        return len(open_results(out).runs(["run_id"]))
    except InputError:
        return 0


def assert_whole(out, runs, parts_each=4):
    ids = plain_ids(out, "runs")
    assert list(ids.values()) == [1] * runs
    assert plain_ids(out, "parts") == dict.fromkeys(ids, parts_each)
    assert plain_ids(out, "trace") == ids
