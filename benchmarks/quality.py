"""Run the suites of `auto` and print their table, with each target met or missed.

    python -m benchmarks.quality [SUITE ...] [--out DIR] [--details]

Each suite is a sweep job in benchmarks/suites. One whose files are not at hand is skipped and named
at the end: `distcover fetch` brings the public ones, and DISTCOVER_DATA names a folder of others.
Finished runs are kept in DIR: delete it to measure again. Every run has one core; the default of
0 workers runs them one after another. A job's `x-time-limits` gives some files their own limit.
"""

import argparse
import os
import re
from collections.abc import Callable
from pathlib import Path
from statistics import mean
from typing import Any, NamedTuple

import yaml

import distcover as dc
from distcover.suites import data_folder, suite_instances
from distcover.suites.catalog import load_catalog

SUITES = Path(__file__).parent / "suites"

Run = dict[str, Any]


class Target(NamedTuple):
    text: str
    measure: Callable[[list[Run]], float]
    #: The most that the measure may be; None if it is only shown.
    most: float | None = None
    only: Callable[[Run], bool] = lambda run: True
    style: str = ".2%"


def excess(run: Run) -> float:
    return float(run["objective"] / run["reference"] - 1)


def mean_excess(runs: list[Run]) -> float:
    return mean(map(excess, runs))


def worst_excess(runs: list[Run]) -> float:
    return max(map(excess, runs))


def mean_gap(runs: list[Run]) -> float:
    return float(mean(run["gap"] for run in runs))


def worst_gap(runs: list[Run]) -> float:
    return float(max(run["gap"] for run in runs))


def beyond_one(runs: list[Run]) -> float:
    return mean(run["objective"] > run["lower_bound"] + 1 for run in runs)


def not_below(runs: list[Run]) -> float:
    """By more than the published values are rounded."""
    return sum(excess(run) > -5e-5 for run in runs)


def is_large(run: Run) -> bool:
    return bool(run["n"] > 320)


def is_multi_weight(run: Run) -> bool:
    return bool(run["problem"].startswith(("strong", "weak")))


def on_floor(name: str, most: float | None) -> list[Target]:
    def only(run: Run) -> bool:
        return name in run["instance"]

    return [
        Target(f"{name}, longest tour", lambda runs: runs[0]["objective"], most, only, "g"),
        Target(f"{name}, certified gap", worst_gap, most and 0.15, only),
    ]


FLOORS = {"open-20": 109.5, "floor_small": 75, "floor_medium": 192, "ht_chantry": 320}
FLOORS["Shanghai2"] = 630
MEAN_GAP = Target("mean certified gap", mean_gap)
TARGETS = {
    "minmax-tree": [
        Target("worst, above published", worst_excess, 1e-6),
        Target("mean, above published", mean_excess, -0.04),
        MEAN_GAP._replace(most=0.08),
    ],
    "minmax-tour": [
        Target(
            "up to 320 nodes, mean above best known", mean_excess, None, lambda r: not is_large(r)
        ),
        Target("up to 320 nodes, mean certified gap", mean_gap, 0.025, lambda r: not is_large(r)),
        Target("larger, mean above best known", mean_excess, 0.0, is_large),
        Target("larger, of 12 not below best known", not_below, 7, is_large, "g"),
        Target("larger, mean certified gap", mean_gap, 0.05, is_large),
    ],
    "short-tours": [MEAN_GAP, Target("worst certified gap", worst_gap)],
    "directed": [
        Target("one tour, mean above the optimal cycle", mean_excess, 0.001, lambda r: r["k"] == 1),
        Target("one tour, worst certified gap", worst_gap, 0.02, lambda r: r["k"] == 1),
        Target("five tours, worst above the peer", worst_excess, 0.0, lambda r: r["k"] == 5),
        Target("five tours, mean certified gap", mean_gap, None, lambda r: r["k"] == 5),
    ],
    "visits": [
        Target("worst, above PyVRP in 60 s", worst_excess, 1e-9),
        Target("worst certified gap", worst_gap, 0.03),
    ],
    "bounded-tour": [Target("share more than one tour above the bound", beyond_one, 0.0), MEAN_GAP],
    "street-trees": [
        Target("worst certified gap, 30 s", worst_gap, 0.005, lambda r: r["time_limit"] == 30),
        Target("certified gap on rome99, 60 s", worst_gap, 0.02, lambda r: r["time_limit"] == 60),
    ],
    "street-tours": [Target("worst certified gap", worst_gap, 0.05)],
    "steiner": [Target("mean above optimal", mean_excess, 0.003), MEAN_GAP],
    "set-cover": [Target("mean above optimal", mean_excess, 0.01), MEAN_GAP],
    "tsp": [Target("mean above the optimal cycle", mean_excess, 0.01), MEAN_GAP],
    "connected-vertex-cover": [Target("worst, above best known", worst_excess, 0.0), MEAN_GAP],
    "counts": [
        Target("worst, above the best published algorithm", worst_excess, 0.0),
        Target("mean, above the best published algorithm", mean_excess),
        Target("mean gap, bounded-tree", mean_gap, 0.1, lambda r: r["problem"] == "bounded-tree"),
        Target("mean gap, strong and weak", mean_gap, 0.08, is_multi_weight),
        Target("mean gap, mixed-bounds", mean_gap, None, lambda r: r["problem"] == "mixed-bounds"),
    ],
    "floors": [target for floor in FLOORS.items() for target in on_floor(*floor)],
    "floors-disjoint": [
        target for name in FLOORS for target in on_floor(name, 109.5 if name == "open-20" else None)
    ],
    "tree-cover-large": [Target("worst certified gap", worst_gap, 0.15)],
    "tour-cover-large": [Target("worst certified gap", worst_gap, 0.1), MEAN_GAP],
    "minmax-tree-large": [Target("worst certified gap", worst_gap, 0.05)],
}


def runs_of_auto(rows: list[Run]) -> list[Run]:
    """Where a suite has no reference value, the best other algorithm on the case stands in."""
    runs = [row for row in rows if row["algorithm"] == "auto"]
    for run in runs:
        if run["objective"] is None:
            raise SystemExit(f"{run['instance']}: {run['status']}: {run['message']}")
        rivals = (row for row in rows if row["case_id"] == run["case_id"] and row is not run)
        values = [row["objective"] for row in rivals if row["objective"] is not None]
        run["reference"] = run["reference"] or min(values, default=None)
    return runs


def job_at_hand(path: Path) -> tuple[dict[str, Any], int]:
    """The job on the instances that are here, and how many it lacks.

    Raises `InputError` if it cannot run.
    """
    text, catalog, folder = path.read_text(), load_catalog(), data_folder()
    for file in re.findall(r"\$\{DISTCOVER_DATA\}/([\w./-]+)", text):
        if not (folder / file).exists():
            raise dc.InputError(f"{file} is not in {folder}", "Set DISTCOVER_DATA.")
    job, lacking = yaml.safe_load(text.replace("path: ./", f"path: {SUITES}/")), {}
    for owner in (job, *job["runs"]):
        for item in [item for item in owner.get("instances", ()) if "suite" in item]:
            present = suite_instances(name := item["suite"])
            lacking[name] = len(catalog.entries(name)) - len(present)
            owner["instances"] = [*(own for own in owner["instances"] if own is not item), *present]
    if limits := job.get("x-time-limits"):
        job["runs"] = [
            run
            | {
                "instances": [item],
                "time_limit": limits.get(Path(item["path"]).stem, job["time_limit"]),
            }
            for run in job["runs"]
            for item in job["instances"]
        ]
    return job | {"certificate": True}, sum(lacking.values())


def print_suite(name: str, runs: list[Run], lacking: int) -> None:
    proved = f"{sum(run['status'] == 'optimal' for run in runs)} of {len(runs)}"
    overrun = max(0.0, *(run["seconds"] - run["time_limit"] for run in runs))
    short = f", without {lacking} of its instances" if lacking else ""
    first = f"{name}{short} | {proved} | {overrun:.1f} s"
    for target in TARGETS[name]:
        if not (chosen := [run for run in runs if target.only(run)]):
            continue
        value = target.measure(chosen)
        goal = "" if target.most is None else f"{target.most:{target.style}}"
        verdict = "" if target.most is None else "met" if value <= target.most else "**missed**"
        shown = f"{value:{target.style}}"
        print(f"| {first} | {target.text} | {shown} | {goal} | {verdict} |", flush=True)
        first = " | | "


def verified_share(run: Run) -> float:
    return float(run["verified_bound"] / run["lower_bound"]) if run["lower_bound"] else 1.0


def certificates_row(name: str, runs: list[Run]) -> str:
    plain = [verified_share(run) for run in runs if run["bound_basis"] != "branching"]
    worst = f"{min(plain):.2%}" if plain else ""
    slowest = max(run["check_seconds"] / run["time_limit"] for run in runs)
    shares = f"{mean(map(verified_share, runs)):.2%} | {worst}"
    return f"| {name} | {len(runs) - len(plain)} of {len(runs)} | {shares} | {slowest:.1%} |"


def print_details(runs: list[Run]) -> None:
    for run in sorted(runs, key=lambda run: (run["problem"], run["instance"], run["k"] or 0)):
        above = "" if run["reference"] is None else f"{excess(run):+.2%}"
        size = run["k"] or run["bound"] or ""
        print(
            f"    {run['problem']} {run['instance']} {size}: {run['objective']:.8g} {above}, "
            f"gap {run['gap']:.2%}, {run['seconds']:.1f} s, CPU {run['cpu_seconds']:.1f} s; "
            f"{run['bound_basis']}, {verified_share(run):.2%} verified "
            f"in {run['check_seconds']:.2f} s"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=", ".join(TARGETS))
    parser.add_argument("--workers", type=int, default=0)
    parser.add_argument("--out", type=Path, default=Path("results/benchmarks"))
    parser.add_argument("--details", action="store_true", help="also print every run")
    arguments = parser.parse_args()
    for name in set(arguments.suites) - TARGETS.keys():
        parser.error(f"there is no suite {name}; choose from {', '.join(TARGETS)}")
    print("| Suite | Proved optimal | Longest overrun | Measure | Result | Target, at most | |")
    print("|---|---|---|---|---|---|---|")
    os.environ["DISTCOVER_DATA"] = str(data_folder())
    skipped, certificates = [], []
    for name in arguments.suites or TARGETS:
        try:
            job, lacking = job_at_hand(SUITES / f"{name}.yaml")
        except dc.InputError as error:
            skipped.append(f"Skipped {name}: {error}")
            continue
        results = dc.sweep(job, out=arguments.out / name, workers=arguments.workers)
        runs = runs_of_auto(results.runs(planned=True).to_pylist())
        print_suite(name, runs, lacking)
        certificates.append(certificates_row(name, runs))
        if arguments.details:
            print_details(runs)
    print("\n| Suite | Branched | Verified, mean | Worst without branching | Slowest check |")
    print("|---|---|---|---|---|", *certificates, sep="\n")
    print("", *skipped or ["No suite was skipped."], sep="\n")


if __name__ == "__main__":
    try:
        main()
    except dc.InputError as error:
        raise SystemExit(str(error)) from None
