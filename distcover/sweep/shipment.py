"""A submitted job as the head finds it in its working folder."""

import json
from pathlib import Path

from distcover.sweep.job import Job
from distcover.sweep.session import Session

#: The resolved job and the command's flags.
ORDER = "order.json"
#: The job's files, each under its absolute path on the sender's machine.
FILES = "files"


def shipped_session(file: Path) -> Session:
    order = json.loads(file.read_text())
    job = Job.from_dict(order.pop("job"))
    return Session(job, address="auto", root=file.resolve().with_name(FILES), **order)
