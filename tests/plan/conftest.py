import pytest

import distcover as dc
from tests.plan.support import HOSTILE, RING, rows, streets


@pytest.fixture(scope="session")
def plan(tmp_path_factory):
    """Two people with two visits each on the ring, and text that must stay text."""
    places = [(100, 0), (600, -20), (600, -20), (400, 1000), (0, 500)]
    visits = rows(dict(zip(["clinic", *HOSTILE], places, strict=True)), 30, order=["", *HOSTILE])
    staff = [{"name": name, "start": "clinic"} for name in HOSTILE[:2]]
    path = streets(tmp_path_factory.mktemp("map"), *RING)
    return dc.plan(visits, staff=staff, streets=path, start_time="23:30")
