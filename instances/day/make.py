"""Write the made-up town and its day of visits again: `python instances/day/make.py`."""

from itertools import pairwise
from pathlib import Path

import networkx as nx
import numpy as np
import osmium

HERE = Path(__file__).parent
COLUMNS, ROWS, BLOCK = 50, 34, 170
#: The middle and the radius of each quarter, in blocks.
QUARTERS = [
    (21, 17, 10),
    (35, 19, 7),
    (7, 8, 5),
    (8, 27, 4.5),
    (44, 7, 4.5),
    (43, 29, 4),
    (27, 4, 4),
]
#: Each main road runs along a row or a column, from one block to another.
MAIN_ROADS = [
    ("primary", (3, 17), (47, 17)),
    ("primary", (21, 2), (21, 31)),
    ("secondary", (4, 8), (46, 8)),
    ("secondary", (5, 27), (45, 27)),
    ("secondary", (36, 8), (36, 27)),
    ("tertiary", (8, 5), (8, 30)),
    ("tertiary", (44, 4), (44, 31)),
]
#: The river runs between this column and the next.
RIVER = 29
CARE = ["Medication", "Wound care", "Injection", "Personal care"]


def metres(block):
    """The grid, bent so that no street is straight."""
    x, y = block
    east = (
        x + 2.2 * np.sin(y / 6.5) + 0.35 * np.sin(y / 1.7 + x / 4) + 0.9 * np.tanh(x - RIVER - 0.5)
    )
    north = y + 1.9 * np.sin(x / 7.5 + 2) + 0.3 * np.sin(x / 1.6 - y / 5)
    return BLOCK * np.array([east, north])


def degrees(place):
    """The town lies in the open Atlantic, so that it is nobody's."""
    return round(-30 + place[0] / 78_627, 6), round(45 + place[1] / 111_195, 6)


def remoteness(block):
    return min(np.hypot(block[0] - x, block[1] - y) / radius for x, y, radius in QUARTERS)


def streets(random):
    grid, town = nx.grid_2d_graph(COLUMNS, ROWS), nx.Graph()
    for u, v in grid.edges:
        is_built = random.random() < 1.25 - 1.05 * remoteness(np.add(u, v) / 2) ** 2
        if is_built and random.random() < 0.86 and (u[0], v[0]) != (RIVER, RIVER + 1):
            town.add_edge(u, v, highway="residential")
            if max(abs(u[0] - 21), abs(u[1] - 17)) < 5:
                line = u[0] if u[0] == v[0] else u[1]
                town.edges[u, v]["oneway"] = "yes" if line % 2 else "-1"
    for highway, first, last in MAIN_ROADS:
        for u, v in pairwise(nx.shortest_path(grid, first, last)):
            town.add_edge(u, v, highway=highway)
            town.edges[u, v].pop("oneway", None)
            town.edges[u, v]["maxspeed"] = "40" if remoteness(u) < 1 else "60"
    return town.subgraph(max(nx.connected_components(town), key=len))


def write_streets(town):
    ids, ways = {}, []
    for u, v, tags in sorted((*sorted((u, v)), tags) for u, v, tags in town.edges(data=True)):
        points = map(tuple, np.linspace(u, v, 4).tolist())
        ways.append(([ids.setdefault(point, len(ids) + 1) for point in points], tags))
    with osmium.SimpleWriter(HERE / "streets.osm.pbf", overwrite=True) as writer:
        for point, node in ids.items():
            writer.add(osmium.osm.mutable.Node(id=node, location=degrees(metres(point))))
        for way, (nodes, tags) in enumerate(ways, 1):
            writer.add(osmium.osm.mutable.Way(id=way, nodes=nodes, tags=tags))


def write_sheets(town, random):
    homes = [edge for *edge, kind in town.edges(data="highway") if kind == "residential"]
    clinic = "Clinic,{1},{0},,".format(*degrees(metres((21.4, 17.1))))
    rows = ["id,latitude,longitude,minutes,care", clinic]
    for number, home in enumerate(random.choice(len(homes), 44, replace=False), 1):
        place = metres(np.average(homes[home], 0, random.uniform(1, 4, 2))) + random.uniform(
            -20, 20, 2
        )
        minutes, care = random.choice([10, 15, 20, 30, 45]), random.choice(CARE)
        rows.append("V{0:03d},{2},{1},{3},{4}".format(number, *degrees(place), minutes, care))
    (HERE / "visits.csv").write_text("\n".join(rows) + "\n")
    shifts = ["08:00-14:00", "08:00-14:00", "07:30-13:30", "09:00-13:00"]
    staff = [f"Nurse {number},Clinic,{shift}" for number, shift in enumerate(shifts, 1)]
    (HERE / "staff.csv").write_text("\n".join(["name,start,shift", *staff]) + "\n")


if __name__ == "__main__":
    random = np.random.default_rng(0)
    write_streets(town := streets(random))
    write_sheets(town, random)
