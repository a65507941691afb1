"""How long `distcover merge` takes, as a whole command.

    python -m benchmarks.sweep_merge [--shards 10] [--runs 10000]

One shard is really swept. The others are copies of it under other ids, since only the size of the
tables matters here.
"""

import argparse
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

import distcover as dc
from distcover.results.cases import digest
from distcover.results.folder import PLAN

GRAPHS = 100


def renamed_copy(first: Path, copy: Path) -> None:
    shutil.copytree(first, copy)
    ids = dc.open_results(first).runs(["run_id"])["run_id"].to_pylist()
    new = {old: digest(old + copy.name) for old in ids}
    for file in copy.glob("*/all.parquet"):
        table = pq.read_table(file)
        column = pa.array([new[old] for old in table["run_id"].to_pylist()], pa.string())
        pq.write_table(table.set_column(0, "run_id", column), file, compression="zstd")
    (copy / PLAN).write_bytes(bytes.fromhex("".join(new.values())))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shards", type=int, default=10)
    parser.add_argument("--runs", type=int, default=10_000, help="in each shard")
    arguments = parser.parse_args()
    job = {
        "instances": [{"generate": "delaunay", "n": 50, "seed": f"1..{GRAPHS}"}],
        "runs": [{"problem": "minmax-tree", "k": 4, "algorithms": ["even"]}],
        "seeds": f"1..{arguments.runs // GRAPHS}",
    }
    with tempfile.TemporaryDirectory() as scratch:
        shards = [Path(scratch, str(number)) for number in range(arguments.shards)]
        dc.sweep(job, out=shards[0], workers=0)
        for shard in shards[1:]:
            renamed_copy(shards[0], shard)
        began, out = time.perf_counter(), Path(scratch, "merged")
        subprocess.run(
            [sys.executable, "-m", "distcover", "merge", *shards, "--out", out], check=True
        )
        seconds, usage = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN)
        tables = {file.parent.name: pq.read_metadata(file) for file in out.glob("*/all.parquet")}
    print(", ".join(f"{tables[name].num_rows:,} rows of {name}" for name in sorted(tables)))
    print(f"Merged in {seconds:.1f} s, with {usage.ru_utime + usage.ru_stime:.1f} s of CPU time.")


if __name__ == "__main__":
    main()
