"""Give each min-max tour instance five minutes, and keep the covers below its published value.

    python -m benchmarks.published_tours [PATTERN] [--time-limit S] [--seed N]

A cover goes to benchmarks/tours if it beats the listed value by more than that is rounded, and
whatever is there already. PATTERN picks rows by name, such as 'rat783|MS2d'.
"""

import argparse
import json
import re
from collections.abc import Iterator
from pathlib import Path

import distcover as dc
from distcover.results.references import written_step
from distcover.suites import suite_instances

TOURS = Path(__file__).parent / "tours"


def rows(pattern: str) -> Iterator[tuple[str, dc.MinMaxTour, str]]:
    """Each row's name, its problem, and its published value as that is written."""
    for row in suite_instances("minmax-tour"):
        k = int(row["k"]) if "k" in row else None
        name = Path(row["path"]).stem + (f"-k{k}" if k else "")
        if re.search(pattern, name):
            graph = dc.read(row["path"], round=row.get("round") != "false")
            yield name, dc.MinMaxTour(graph, k, row["roots"]), row["reference"]["minmax-tour"]


def keep(result: dc.Result, path: Path) -> None:
    if path.exists() and json.loads(path.read_text())["objective"] <= result.objective:
        return
    parts = [{"walk": list(map(str, part.walk or []))} for part in result.parts]
    solution = {"format_version": 1, "problem": result.problem, "objective": result.objective}
    path.write_text(json.dumps(solution | {"parts": parts}, separators=(",", ":")) + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pattern", nargs="?", default="")
    parser.add_argument("--time-limit", type=float, default=300.0)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    print(
        "| Row | Published | Found | Above | Certified gap | Seconds |", "|---" * 6 + "|", sep="\n"
    )
    for name, problem, listed in rows(arguments.pattern):
        result = dc.solve(problem, time_limit=arguments.time_limit, seed=arguments.seed)
        assert result.objective is not None
        if result.objective < float(listed) - written_step(listed):
            keep(result, TOURS / f"{name}.json")
        found = f"{result.objective:.3f} | {result.objective / float(listed) - 1:+.3%}"
        print(
            f"| {name} | {listed} | {found} | {result.gap:.2%} | {result.seconds:.0f} |", flush=True
        )


if __name__ == "__main__":
    try:
        main()
    except dc.InputError as error:
        raise SystemExit(str(error)) from None
