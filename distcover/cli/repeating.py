"""The commands that repeat a stored run."""

import csv
import io
import json
import os
import shlex
from pathlib import Path
from typing import Any

from distcover.cli.flags import flag_name
from distcover.errors import InputError, log
from distcover.results import Results
from distcover.results.cases import Source
from distcover.results.methods import pathless
from distcover.solvers.plugins import take_snapshot


def solve_commands(results: Results, run: dict[str, Any]) -> list[str]:
    """Lines for a shell: any that make the files which a job needed no names for, then `solve`."""
    try:
        source, parameters = results.inputs(run["run_id"])
    except InputError as error:
        log.warning(f"{error.file or 'a file'}: {error.cause}")
        about = json.loads(run["description"])
        source = Source(about["path"], about["generate"], about["read"])
        parameters = about["parameters"]
    folder, algorithm = _algorithm(results, run)
    # A command's paths start at its job's folder.
    lines = [f"cd {shlex.quote(str(folder))}"] if folder and folder != Path.cwd() else []
    instance, read = source.path or "", dict(source.read)
    if source.generate:
        family, options = source.generate["family"], dict(source.generate)
        is_table = family == "points" or run["command"]
        instance = f"{family}-{run['instance_hash'][:8]}.{'csv' if is_table else 'graphml'}"
        size = ["--n", str(options.pop("n")), "--seed", str(options.pop("seed"))]
        words = [options.pop("family"), *size, *_options(options), "--out", instance]
        lines.append(shlex.join(["distcover", "generate", *words]))
        if family != "points" and run["weight_names"]:
            read["weight"] = run["weight_names"]
    if isinstance(parameters.get("required"), list):
        rows = [shlex.quote(_listed(pair)) for pair in [["from", "to"], *parameters["required"]]]
        parameters["required"] = f"required-{run['case_id'][:8]}.csv"
        lines.append(f"printf '%s\\n' {' '.join(rows)} > {parameters['required']}")
    flags = [word for item in (parameters | read).items() for word in _flag(*item)]
    flags += [*algorithm, *_options(json.loads(run["options"] or "{}")), "--seed", str(run["seed"])]
    if run["time_limit"] is not None:
        flags += ["--time-limit", f"{run['time_limit']:.15g}"]
    return [*lines, shlex.join(["distcover", "solve", run["problem"], instance, *flags])]


def _algorithm(results: Results, run: dict[str, Any]) -> tuple[Path | None, list[str]]:
    """The folder to run it in, if that matters, and the flags that name it."""
    job, name = results.manifest.get("job", {}), run["algorithm"]
    choices = [choice for entry in job.get("entries", []) for choice in entry["algorithms"]]
    if run["command"]:
        commands = (choice.get("command") or {} for choice in choices)
        own = next((item for item in commands if item.get("written") == run["command"]), {})
        arguments = own.get("arguments") or list(map(os.path.expandvars, run["command"]))
        anchor = job.get("file") and results.locate(job["file"])
        folder = anchor.parent if anchor else Path(own.get("folder", ".")).absolute()
        return folder, ["--command", shlex.join(arguments)]
    source, _, function = name.rpartition(":")
    for choice in choices:
        if source.endswith(".py") and pathless(choice["name"]) == pathless(name):
            path = results.locate(Path(choice["folder"], choice["source"]))
            name = f"{path}:{function}"
            _note_an_edit(path, choice, run)
            break
        if source and choice["name"] == name and choice["folder"]:
            return Path(choice["folder"]), ["--algorithm", name]
    return None, ["--algorithm", name]


def _note_an_edit(path: Path, choice: dict[str, Any], run: dict[str, Any]) -> None:
    try:
        snapshot = take_snapshot(str(path), elsewhere=list(map(Path, choice.get("elsewhere", []))))
    except InputError as error:
        log.warning(f"{path}: {error.cause}")
    else:
        if snapshot.digest != run["algorithm_hash"]:
            log.warning(f"{path.name}, or a module that it imports, has changed since this run")


def _flag(key: str, value: Any) -> list[str]:
    if isinstance(value, bool):
        return [flag_name(key if value else f"no_{key}")]
    return [flag_name(key), _listed(value) if isinstance(value, list) else str(value)]


def _options(options: dict[str, Any]) -> list[str]:
    pairs = (f"{key}={json.dumps(value)}" for key, value in options.items())
    return [word for pair in pairs for word in ("--option", pair)]


def _listed(values: list[Any]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="").writerow(values)
    return line.getvalue()
