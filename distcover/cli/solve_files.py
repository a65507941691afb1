"""The files that `solve` writes. Each writer is imported only if its file is asked for."""

from pathlib import Path
from typing import NamedTuple

from distcover.errors import InputError, log
from distcover.problems import Problem
from distcover.result import Result


class SolveFiles(NamedTuple):
    """Each is named as its flag is."""

    out: Path | None
    plot: Path | None
    waypoints: Path | None
    certificate: Path | None

    def check(self, problem: Problem, instance: Path) -> None:
        """Refuse a bad file before the time is spent."""
        self._check_distinct(instance)
        if self.out:
            from distcover.formats.exports import check_export

            check_export(self.out, problem.graph)
        if self.plot:
            from distcover.report.plot import check_plot_path

            check_plot_path(self.plot)
        if self.waypoints:
            from distcover.formats.waypoints import check_waypoints

            check_waypoints(problem, self.waypoints)
        if self.certificate:
            from distcover.formats.certificates import check_certificate_path

            check_certificate_path(self.certificate)

    def save(self, result: Result) -> None:
        has_cover = result.objective is not None
        # Only JSON can say that there is no cover.
        if self.out and (has_cover or self.out.suffix.lower() == ".json"):
            result.save(self.out)
        if self.plot and has_cover:
            result.plot(self.plot)
        if self.waypoints and has_cover:
            result.waypoints(self.waypoints)
        if self.certificate and result.status == "infeasible":
            log.warning("there is no cover, and so no bound; no certificate is written")
        elif self.certificate:
            from distcover.formats.certificates import write_certificate

            write_certificate(result.certificate(), self.certificate)

    def _check_distinct(self, instance: Path) -> None:
        taken = {"the instance": instance}
        for name, path in self._asdict().items():
            for owner, other in taken.items() if path else ():
                if _are_one_file(path, other):
                    cause = f"--{name} would overwrite {owner}"
                    raise InputError(cause, "Choose another name.", path)
            taken |= {f"--{name}": path} if path else {}


def _are_one_file(first: Path, second: Path) -> bool:
    if first.exists() and second.exists():
        return first.samefile(second)
    return first.resolve() == second.resolve()
