"""Find a task's note on its node, to learn what its worker is doing or why it died."""

from contextlib import suppress
from typing import Any

import ray
from ray.exceptions import RayError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from distcover.sweep.guard import Guard, Note, note_path, read_note, remove_note

_ANSWER_SECONDS = 20


def this_node() -> str:
    return str(ray.get_runtime_context().get_node_id())


def guard_for(token: str) -> Guard:
    return Guard(note_path(this_node(), token))


def autopsy(token: str) -> Note | None:
    """Take the note of a task whose worker has died, from whichever node has it."""
    return _find(token, [node["NodeID"] for node in ray.nodes() if node["Alive"]], is_dead=True)


def discard_note(token: str) -> None:
    """Remove what a cancelled task has left on this node."""
    remove_note(note_path(this_node(), token))


def work_in_progress(node: str, token: str) -> str | None:
    """The label of what a running task began last."""
    note = _find(token, [node], is_dead=False)
    return note.label if note else None


def describe_loss(error: RayError, attempts: int) -> str:
    """The message for work whose worker or node vanished each time."""
    causes = {
        "OutOfMemoryError": "its node ran out of memory",
        "NodeDiedError": "its node died",
        "WorkerCrashedError": "its worker died: it exited, or was killed",
    }
    cause = causes.get(type(error).__name__) or f"{type(error).__name__}: {str(error)[-300:]}"
    return f"lost in {attempts} attempts; {cause}"


def _find(token: str, nodes: list[str], is_dead: bool) -> Note | None:
    """Our own node is asked too, since its workers may have another temporary folder."""
    if note := _read_own_note(token, is_dead):
        return note
    asked = [
        _read_remote_note.options(
            scheduling_strategy=NodeAffinitySchedulingStrategy(node, soft=False)
        ).remote(token, is_dead)
        for node in nodes
    ]
    while asked and note is None:
        answered, asked = ray.wait(asked, timeout=_ANSWER_SECONDS)
        if not answered:
            break
        with suppress(RayError):
            note = ray.get(answered[0])
    return note


def _read_own_note(token: str, is_dead: bool) -> Note | None:
    return read_note(note_path(this_node(), token), is_dead)


_read_remote_note: Any = ray.remote(num_cpus=0, max_retries=0)(_read_own_note)
