"""Pictures of a few best covers, on their instances read again."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from distcover.basics.arrays import Ints
from distcover.check.solution_files import verify
from distcover.errors import DistcoverError
from distcover.report.cases import parameter_texts
from distcover.report.page import Block, Chart, Text
from distcover.report.plot import draw_result
from distcover.report.study import Study
from distcover.result import Result
from distcover.results import Results

#: The edges of a point set are never stored, so only its nodes count.
_MOST_NODES, _MOST_EDGES = 100_000, 2_000_000


def cover_pictures(
    results: Results, study: Study, best: Ints, stem: str, most: int
) -> Iterator[Block]:
    """Up to `most` of the runs `best`, spread evenly from the smallest case to the largest."""
    n, m = study.n[best], study.numbers("m")[best]
    small = best[(n <= _MOST_NODES) & ((m <= _MOST_EDGES) | (2 * m == n * (n - 1)))]
    if not len(small):
        yield Text("note", "These graphs are too large to draw here; `solve --plot` draws any.")
        return
    chosen = small[np.linspace(0, len(small) - 1, min(most, len(small))).round().astype(int)]
    missing: dict[str, str] = {}
    for number, (run, text) in enumerate(zip(chosen, parameter_texts(study, chosen), strict=True)):
        instance = study.value("instance", run)
        try:
            result = _stored(results, study.value("run_id", run))
        except (DistcoverError, OSError) as error:
            missing[instance] = str(getattr(error, "cause", error))
        else:
            name = f"{stem}-cover-{number + 1}"
            caption = f"{text} (from a late run)" if study.late[run] else text
            result = replace(result, algorithm=study.names[study.method[run]])
            yield Chart(name, instance, draw_result(result, width=5.0), caption, "cover")
    for instance, cause in missing.items():
        yield Text("note", f"No picture of {instance}: {cause}.")


def _stored(results: Results, run_id: str) -> Result:
    problem, solution = results.problem(run_id), results.solution(run_id)
    checked = verify(problem, solution)
    return replace(checked, status=solution["status"], lower_bound=solution["lower_bound"])
