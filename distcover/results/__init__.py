"""Result sets: folders of plain Parquet, with one writer and any number of readers."""

from distcover.results.results import Progress, Results, open_results

__all__ = ["Progress", "Results", "open_results"]
