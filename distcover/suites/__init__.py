"""Public benchmark suites: what they hold, where their files lie, and how they get there."""

from distcover.suites.download import fetch
from distcover.suites.folder import data_folder, suite_instances

__all__ = ["data_folder", "fetch", "suite_instances"]
