"""The released home of `verify`."""

from distcover.check.solution_files import verify as verify
