"""A command in place of an algorithm, for `solve`."""

import os
import sys
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import redirect_stdout
from os import PathLike
from pathlib import Path
from typing import Any

from distcover.errors import InputError
from distcover.problems import Problem
from distcover.result import Result
from distcover.solvers.commands.placeholders import check_placeholders
from distcover.solvers.commands.program import Command, Program
from distcover.solvers.commands.running import Limits, run_command
from distcover.solvers.run import check_seed, effective_time_limit


def solve_by_command(
    problem: Problem,
    command: Sequence[str | PathLike[str]],
    time_limit: float | None,
    seed: int,
    options: Mapping[str, Any],
    instance_path: Path | None,
) -> Result:
    """Its paths start at the working folder. If it fails, the status is `error` or `timeout`."""
    if not isinstance(command, list | tuple):
        fix = 'Write it as ["./solver", "{instance}", "{solution}"]: no shell splits it.'
        raise InputError("a command is a list of arguments", fix)
    arguments = [os.fspath(item) if isinstance(item, PathLike) else str(item) for item in command]
    check_placeholders(arguments, problem.parameter_names, options)
    check_seed(seed)
    program = Program.of(Command.of(arguments, arguments, Path()))
    # Standard output is for the answer.
    with tempfile.TemporaryDirectory(prefix="distcover-") as scratch, redirect_stdout(sys.stderr):
        result, _ = run_command(
            problem,
            program,
            program.command.name,
            seed=seed,
            options=options,
            limits=Limits(effective_time_limit("", time_limit, {})),
            instance_path=lambda: instance_path,
            scratch=Path(scratch),
            keep_on_interrupt=True,
        )
    return result
