"""A submitted job as one archive: packed on the sender's machine, and unpacked on the head.

It travels as a Python package. As Ray's `working_dir`, it would be unpacked on every node, and
nodes that share a temporary folder would delete it under the driver.
"""

import json
import os
import stat
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from dataclasses import asdict
from importlib.resources import files
from pathlib import Path
from typing import Any

from distcover.errors import InputError
from distcover.solvers.commands.bundle import below
from distcover.solvers.plugins import imports_restored
from distcover.sweep.job import Job
from distcover.sweep.plan import Plan
from distcover.sweep.session import Session
from distcover.sweep.survey import check_redo
from distcover.sweep.tokens import unsealed

PACKAGE = "distcover_job"
ARCHIVE = "job.zip"
#: What a head accepts in one upload.
MAX_UPLOAD_BYTES = 100 * 2**20

#: The resolved job and the command's flags.
_ORDER = "order.json"
#: The job's files, each under its absolute path on the sender's machine.
_FILES = "files"


@imports_restored()
def pack_job(job: Job, flags: dict[str, Any], folder: Path) -> Path:
    """Make the package, with the job's instances, parameter files, plug-ins and executables."""
    plan = Plan(job)
    check_redo(plan, flags.get("redo") or ())
    plan.methods.check_plugins()
    (package := folder / PACKAGE).mkdir()
    (package / "__init__.py").touch()
    archive = package / ARCHIVE
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as bundle:
        bundle.writestr(_ORDER, json.dumps({"job": asdict(job), **flags}))
        for path in plan.files():
            bundle.write(path, below(Path(_FILES), path))
    if (size := archive.stat().st_size) > MAX_UPLOAD_BYTES:
        raise InputError(
            f"its files take {size / 2**20:,.0f} MiB zipped, and a head accepts 100 MiB",
            "Split the job, or copy it to the head and run `distcover sweep --address auto`.",
            job.file,
        )
    return package


@contextmanager
def shipped_session(archive: str) -> Iterator[Session]:
    """The sweep that an archive in the shipped package asks for."""
    # Ray puts the driver's working folder on the workers' path, so it must hold no code.
    with tempfile.TemporaryDirectory(prefix="distcover-job-") as scratch, chdir(scratch):
        with (files(PACKAGE) / archive).open("rb") as file, zipfile.ZipFile(file) as bundle:
            for member in bundle.infolist():
                path = bundle.extract(member)
                # Unpacking a zip drops the permissions that it holds.
                if member.external_attr >> 16 & stat.S_IXUSR:
                    os.chmod(path, 0o700)
        order = json.loads(Path(_ORDER).read_text())
        job = Job.from_dict(order.pop("job"))
        if "sealed_out" in order:
            order["out"] = unsealed(order.pop("sealed_out"))
        yield Session(job, address="auto", root=Path(_FILES).resolve(), **order)
