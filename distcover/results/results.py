"""The released home of `Results` and `open_results`."""

from distcover.results.result_set import Progress as Progress
from distcover.results.result_set import Results as Results
from distcover.results.result_set import open_results as open_results
