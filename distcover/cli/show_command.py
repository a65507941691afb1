"""`distcover show`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from distcover.cli.console import printable
from distcover.cli.flags import AsJson, ResultSet, flag

_LOGS = ("stdout", "stderr", "traceback")


def command(
    results: ResultSet,
    run_id: Annotated[str, typer.Argument(metavar="RUN_ID", help="Its first digits will do.")],
    as_json: AsJson = False,
    certificate: Annotated[Path | None, flag("FILE", "Save the run's certificate.")] = None,
) -> None:
    """Print a run's row, its log, and the `solve` command that repeats it."""
    import pyarrow as pa

    from distcover.cli.repeating import solve_commands
    from distcover.formats.certificates import write_certificate
    from distcover.results import open_results
    from distcover.results.methods import is_late
    from distcover.results.schema import RUNS

    opened = open_results(results)
    run = opened.run(opened.full_id(run_id))
    if certificate:
        write_certificate(opened.certificate(run["run_id"]), certificate)
    run["late"] = bool(is_late(pa.Table.from_pylist([run], RUNS))[0])
    commands = solve_commands(opened, run)
    if as_json:
        print(json.dumps(run | {"repeat": commands}, default=str))
        return
    lines = [
        f"{key:<17} {_text(value)}"
        for key, value in run.items()
        if key not in (*_LOGS, "description") and value not in (None, [], "{}")
        if value is not False or key in ("verified", "round")
    ]
    for name in _LOGS:
        if run[name]:
            lines += ["", f"{name}:", run[name].replace("\r\n", "\n").expandtabs().rstrip("\n")]
    print(printable("\n".join([*lines, "", "To repeat it:", *commands])))


def _text(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list) else str(value)
