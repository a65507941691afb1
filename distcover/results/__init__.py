"""Result sets: folders of plain Parquet, with one writer and any number of readers.

`schema` has the tables, `writer` and `compaction` store them, and `result_set` reads them.
"""

from distcover.results.result_set import Progress, Results, open_results

__all__ = ["Progress", "Results", "open_results"]
