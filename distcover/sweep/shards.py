"""Deal a job's runs out to shards of about equal work, the same way on every machine."""

import heapq
import re
from collections.abc import Iterable
from typing import NamedTuple

from distcover.errors import InputError, quote

MAX_SHARDS = 100_000


class Shard(NamedTuple):
    #: From 1.
    number: int
    total: int


class Work(NamedTuple):
    """What can be told of a run's length before any graph is read."""

    time_limit: float | None
    #: Equal for runs of one problem by one algorithm with the same options.
    kind: str
    #: The instance's bytes or nodes.
    size: int
    case_id: str
    run_id: str


def parse_shard(given: str | tuple[int, int]) -> Shard:
    text = "/".join(map(str, given)) if isinstance(given, tuple | list) else str(given)
    match = re.fullmatch(r" *([0-9]{1,9}) */ *([0-9]{1,9}) *", text)
    if not match or not 1 <= int(match[1]) <= int(match[2]) <= MAX_SHARDS:
        fix = f"Give I/N, such as 3/10, with I from 1 to N, and N at most {MAX_SHARDS:,}."
        raise InputError(f"the shard is {quote(text)}", fix)
    return Shard(int(match[1]), int(match[2]))


def runs_of(shard: Shard, runs: Iterable[Work]) -> set[str]:
    """The longest run goes first, each to the shard with the least so far.

    So each shard gets its share of every algorithm, of large instances and of small ones. Runs
    without a time limit cannot be weighed against the others, and get a round of their own.
    """
    ordered = sorted(runs, key=lambda run: (-(run.time_limit or 0), run.kind, -run.size, run[3:]))
    own, counts = set(), [0] * shard.total
    for is_limited in (True, False):
        loads = sorted((0.0, 0, count, place) for place, count in enumerate(counts))
        for run in ordered:
            if (run.time_limit is not None) == is_limited:
                seconds, size, count, place = loads[0]
                counts[place] = count + 1
                more = seconds + (run.time_limit or 1.0), size + run.size, count + 1, place
                heapq.heapreplace(loads, more)
                if place == shard.number - 1:
                    own.add(run.run_id)
    return own
