from types import SimpleNamespace

import pooch.core
import pytest

from tests.suites.support import environment, serving

FILES = {
    "toy/ring.csv": b"u,v,weight\na,b,1\nb,c,2\nc,a,2.5\n",
    "toy/stay.csv": b"name,minutes\nb,3\nc,4\n",
    "toy/line.csv": b"u,v,weight\na,b,1\nb,c,2\n",
    "toy/private.csv": b"u,v,weight\na,b,7\n",
}
SUITES = {
    "toy": {
        "credit": "Made for the tests.",
        "problem": "minmax-tour",
        "shared": {"roots": ["a"]},
        "instances": [
            {"file": "toy/ring.csv", "k": 1, "reference": "5.50"},
            {"file": "toy/ring.csv", "k": 2, "service": "@toy/stay.csv"},
            {"file": "toy/private.csv", "k": 1, "reference": "14"},
        ],
    },
    "line": {"instances": [{"file": "toy/line.csv"}]},
    "private": {"instances": [{"file": "toy/private.csv"}]},
}


@pytest.fixture
def server(tmp_path, monkeypatch):
    public = {name: content for name, content in FILES.items() if "private" not in name}
    monkeypatch.setattr(pooch.core, "time", SimpleNamespace(sleep=lambda seconds: None))
    with serving(public) as running:
        for name, value in environment(
            tmp_path, running, SUITES, FILES, ["toy/private.csv"]
        ).items():
            monkeypatch.setenv(name, value)
        yield running
