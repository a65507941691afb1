"""The answer in a planner's words. A bound is rounded down, so that each sentence stays true."""

import math

from distcover.errors import Caveat, counted, quote
from distcover.plan.days import Day
from distcover.plan.routing import Routes
from distcover.plan.sheet import listed
from distcover.plan.times import on_the_clock, spoken
from distcover.result import Result


def summary(routes: Routes, days: list[Day], basis: str) -> list[str]:
    result = routes.result
    if not days:
        opening = "There is no plan" if result.status == "infeasible" else "No plan was found"
        return [Caveat(f"{opening}: {_obstacle(routes, result)}.")]
    if result.source.minimises == "count":
        sentences = [_fewest(result, days[0]), f"The longest day is {spoken(_longest(days))}."]
    else:
        sentences = [*_misfit(routes, days), _balance(result, days)]
        if days[0].shift is not None and not any(day.overtime for day in days):
            sentences.append("Every day fits its shift.")
    return [*sentences, f"The proof is about these travel times: {basis}."]


def outline(day: Day) -> str:
    """One day in a line, as in "9 visits, 08:00 to 11:58 (3 h 58), 14 min of travel"."""
    if not day.stops and not day.minutes:
        return "no visits"
    hours = f"{on_the_clock(day.sets_off)} to {on_the_clock(day.sets_off + day.minutes)}"
    facts = [counted(len(day.stops), "visit"), f"{hours} ({spoken(day.minutes)})"]
    facts.append(
        f"{spoken(day.travel)} of travel" + f", {day.km or 0:,.1f} km" * (day.km is not None)
    )
    return ", ".join(facts + [f"{late(day)} over the shift"] * bool(day.overtime))


def late(day: Day) -> str:
    return spoken(day.overtime) if day.overtime >= 0.5 else "under a minute"


def sentence(note: str) -> str:
    """A note as it stands in a document. A file's name at its start keeps its case."""
    first = note.partition(" ")[0]
    opening = note[:1].upper() if first.isalpha() else note[:1]
    return f"{opening}{note[1:].rstrip('.')}."


def _obstacle(routes: Routes, result: Result) -> str:
    alone = routes.beyond_reach
    if cut_off := [name for name in alone if math.isinf(alone[name])]:
        return f"no way leads to {listed(cut_off)} and back"
    if not alone:
        return result.message.rstrip(".")
    first, *others = alone
    takes = f"{quote(first)} alone takes {spoken(math.ceil(alone[first]))} with its travel"
    return f"{takes}, which is more than a shift" + (
        f"; also too long: {listed(others)}" if others else ""
    )


def _longest(days: list[Day]) -> float:
    return max(day.minutes for day in days)


def _people(count: float) -> str:
    return "1 person" if count == 1 else f"{count:,.0f} people"


def _fewest(result: Result, day: Day) -> str:
    count, least = result.objective or 0, result.lower_bound or 0
    enough = f"{_people(count)} can make the visits in shifts of {spoken(day.shift or 0)}"
    if least < count:
        return f"{enough}; no plan needs fewer than {least:,.0f}."
    return f"{enough}, and no fewer can." if count > 1 else f"{enough}."


def _balance(result: Result, days: list[Day]) -> str:
    bound, is_best = result.lower_bound or 0.0, result.status == "optimal"
    if len({person.shift for person in days}) == 1:
        longest = f"The longest day is {spoken(_longest(days))}"
        least = spoken(math.floor(bound * (days[0].shift or 1)))
        if is_best:
            return f"{longest}, and no plan can be shorter."
        return f"{longest}; no plan can be shorter than {least}."
    day = max(days, key=lambda day: day.minutes / (day.shift or 1))
    # Rounding must not bring a day that is too long down to 100%.
    percent = (math.ceil if day.overtime else round)(100 * day.minutes / (day.shift or 1))
    fullest = (
        f"The fullest day takes {percent}% of its shift, "
        f"{spoken(day.minutes)} of {spoken(day.shift or 0)}"
    )
    if is_best:
        return f"{fullest}, and no plan can do better."
    return f"{fullest}; no plan can stay below {math.floor(100 * bound)}%."


def _misfit(routes: Routes, days: list[Day]) -> list[str]:
    if not (over := [day for day in days if day.overtime]):
        return []
    worst = late(max(over, key=lambda day: day.overtime))
    found = f"{counted(len(over), 'day')} of this plan {'runs' if len(over) == 1 else 'run'} over"
    found += f", by {'up to ' * (len(over) > 1)}{worst}"
    if routes.cannot_fit:
        verdict = f"The work does not fit the shifts, whatever the plan: {found}."
    else:
        verdict = f"No plan was found that fits the shifts, though a longer search may: {found}."
    return [Caveat(text) for text in (verdict, *_recounted(routes, days))]


def _recounted(routes: Routes, days: list[Day]) -> list[str]:
    if (recount := routes.recount) is None or recount.status == "unknown":
        return []
    shift = spoken(max(day.shift or 0 for day in days))
    if recount.objective is None:
        return [f"No number of round trips of {shift} would do: {_obstacle(routes, recount)}."]
    starts = list(dict.fromkeys(day.start.id for day in days))
    where = f" from {starts[0] if len(starts) == 1 else 'one of the same starts'}"
    terms = f"each with a shift of {shift} and a round trip"
    terms += where * (recount.source.roots is not None)
    least = recount.lower_bound or 0
    fewer = f"fewer than {least:,.0f} would not" if least < recount.objective else "fewer would not"
    return [f"{_people(recount.objective)} would be enough, {terms}{f'; {fewer}' * (least > 1)}."]
