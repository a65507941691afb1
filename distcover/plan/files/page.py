"""One HTML page with the map and the lists. It holds all that it needs, and may request nothing."""

import base64
import hashlib
import re
from pathlib import Path

from distcover.errors import counted
from distcover.plan.days import Day, Schedule
from distcover.plan.files.lists import Row, clock, rows_of
from distcover.plan.files.page_map import CREDIT, Map, colours, numbers, text
from distcover.plan.times import spoken
from distcover.plan.wording import outline, sentence

_NOTHING_BUT_STYLE = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_CONTROLS = (
    '<div id="zoom"><button id="closer" aria-label="Zoom in">+</button>'
    '<button id="farther" aria-label="Zoom out">&minus;</button>'
    '<button id="fit" aria-label="Fit the routes">Fit</button></div>'
    '<div id="scale"><span></span></div>'
)


def as_page(plan: Schedule) -> bytes:
    style, script = (
        Path(__file__).with_name(name).read_text("utf-8") for name in ("page.css", "page.js")
    )
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"{_NOTHING_BUT_STYLE}; script-src 'sha256-{digest}'"
    drawing = Map(plan) if plan.people[0].line is not None else None
    credit = text(CREDIT) if plan.roads else "Lines are straight, and not the roads"
    figure = (
        f"<figure>{drawing.svg()}{_CONTROLS}<figcaption>{credit}</figcaption></figure>"
        if drawing
        else ""
    )
    days = "".join(_day(number, day, drawing) for number, day in enumerate(plan.people))
    remarks = "".join(f"<li>{text(sentence(note))}</li>" for note in plan.remarks)
    page = f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<link rel="icon" href="data:,">
<title>Day plan</title>
<style>{style}</style>
</head>
<body{' class="mapped"' * bool(drawing)}>
{_header(plan)}
{_chooser(plan)}
{figure}
<main>{days}<footer><ul>{remarks}</ul></footer></main>
<script>{script}</script>
</body>
</html>
"""
    return page.encode()


def _header(plan: Schedule) -> str:
    visits = counted(sum(len(day.stops) for day in plan.people), "visit")
    *answer, basis = plan.summary
    lines = [("alarm", line) for line in answer if line in plan.notes]
    lines += [("answer", " ".join(line for line in answer if line not in plan.notes))]
    lines += [("basis", basis), *(("alarm", sentence(note)) for note in plan.caveats)]
    paragraphs = "".join(f'<p class="{kind}">{text(line)}</p>' for kind, line in lines if line)
    paragraphs = re.sub(r"\b\d+ (h \d\d|min)\b", r"<span>\g<0></span>", paragraphs)
    return f"<header><h1>Day plan <small>{visits}</small></h1>{paragraphs}</header>"


def _chooser(plan: Schedule) -> str:
    buttons = (
        f'<button data-choice="{number}" aria-pressed="false" style="{colours(number)}">'
        f"<i></i><bdi>{text(day.name)}</bdi> <small>{spoken(day.minutes)}</small></button>"
        for number, day in enumerate(plan.people)
    )
    everyone = '<button data-choice="" aria-pressed="true">Everyone</button>'
    return f'<nav aria-label="People">{everyone}{"".join(buttons)}</nav>'


def _day(number: int, day: Day, drawing: Map | None) -> str:
    frame = f' data-frame="{numbers(drawing.frame_of([day]))}"' if drawing else ""
    header = "".join(f"<th>{name}</th>" for name in ("", "Visit", "Arrive", "Leave", "Travel"))
    facts = " ".join(f"<span>{text(fact)}</span>" for fact in re.split("(?<=,) ", outline(day)))
    rows = "".join(map(_row, rows_of(day)))
    table = f"<table><thead><tr>{header}</tr></thead><tbody>{rows}</tbody></table>"
    return (
        f'<section data-person="{number}"{frame} style="{colours(number)}">'
        f"<h2><bdi>{text(day.name)}</bdi></h2>"
        f"<p{' class=late' * bool(day.overtime)}>{facts}</p>"
        f"{table * bool(day.stops or day.minutes)}</section>"
    )


def _row(row: Row) -> str:
    is_visit = isinstance(row.order, int)
    details = " \u00b7 ".join(
        f"<span><em>{text(name)}:</em> <bdi>{text(value)}</bdi></span>"
        for name, value in row.stop.details.items()
        if value
    )
    travel = (
        "" if row.travel is None else "&lt;1 min" if 0 < row.travel < 0.5 else spoken(row.travel)
    )
    cells = (
        f"<b>{row.order}</b>" if is_visit else f"<small>{row.order}</small>",
        f"<bdi>{text(row.stop.id)}</bdi>",
        clock(row.arrival),
        clock(row.departure),
        travel,
        *[f"<small>{details}</small>"] * bool(details),
    )
    opening = f'<tr data-stop="{row.order}" tabindex="0">' if is_visit else "<tr>"
    return opening + "".join(f"<td>{cell}</td>" for cell in cells) + "</tr>"
