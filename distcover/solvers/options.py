"""Check a run's options against its algorithm's signature, and where it is asked to run."""

import inspect
from collections.abc import Mapping
from contextlib import suppress
from numbers import Integral
from typing import Any, Literal, get_args, get_origin, get_type_hints

from distcover.errors import InputError, quote, suggest
from distcover.solvers.registry import AlgorithmFunction


def checked_options(
    name: str, function: AlgorithmFunction, options: Mapping[str, Any]
) -> dict[str, Any]:
    """The options, converted to the annotated types. Raises `InputError` for a bad one."""
    if not options:
        return {}
    parameters = list(inspect.signature(function).parameters.values())[2:]
    takes_any = any(item.kind is item.VAR_KEYWORD for item in parameters)
    known = [item.name for item in parameters if item.kind is not item.VAR_KEYWORD]
    for key in options:
        if key not in known and not takes_any:
            fix = suggest(key, known) if known else "It takes none."
            raise InputError(f"{name} has no option {quote(key)}", fix)
    try:
        hints = get_type_hints(function, include_extras=True)
    except (NameError, TypeError):
        hints = {}
    return {key: _converted(key, value, hints.get(key, Any)) for key, value in options.items()}


def check_signature(name: str, function: AlgorithmFunction, options: Mapping[str, Any]) -> None:
    """Raise `InputError` unless a user's function can be called as an algorithm."""
    try:
        # A compiled function may have no signature to ask.
        with suppress(ValueError):
            inspect.signature(function).bind(None, None, **options)
    except TypeError as error:
        fix = "Write it as function(problem, context, option=default), or give its options."
        raise InputError(f"{name} cannot be called: {error}", fix) from None


def check_workers(workers: int | None, address: str | None) -> None:
    if workers is not None and address is not None:
        raise InputError("--workers and --address exclude each other", "Give one of them.")
    if workers is not None and (not isinstance(workers, Integral) or workers < 0):
        raise InputError(f"workers is {quote(workers)}", "Give a whole number, 0 or more.")


def _converted(key: str, value: Any, hint: Any) -> Any:
    from pydantic import PydanticSchemaGenerationError, TypeAdapter, ValidationError

    try:
        return TypeAdapter(hint).validate_python(value)
    except PydanticSchemaGenerationError:
        return value
    except ValidationError as error:
        is_choice = get_origin(hint) is Literal
        fix = suggest(value, get_args(hint)) if is_choice else error.errors()[0]["msg"] + "."
        raise InputError(f"option {key} cannot be {quote(value)}", fix) from None
