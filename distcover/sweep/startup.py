"""What a cluster's processes run first in a submitted job."""

import os
import sys

PYTHON_VARIABLE = "DISTCOVER_PYTHON"


def announce_python() -> None:
    """The head's `python` may not be the one that runs Ray, or may not exist."""
    os.environ[PYTHON_VARIABLE] = sys.executable
