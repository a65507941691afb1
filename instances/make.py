"""Write the instances in this folder again: `python instances/make.py`."""

from pathlib import Path

import networkx as nx
import numpy as np
from PIL import Image

import distcover as dc

HERE = Path(__file__).parent
FLOOR = """\
.....@.....@......@...
.....@.....@......@...
.....@............@...
.....@.....@..........
@@.@@@@@.@@@@@@.@@@@.@
......................
......................
@@@.@@@@@@.@@@@@@.@@@@
.......@......@.......
..@@...@......@...@...
.......@..............
.......@......@.......
"""
# The office, as (left, bottom, right, top) in metres. The last room's door is too narrow.
ROOMS = [
    (0, 0, 8.2, 5.1),
    (0, 5.4, 4.2, 9),
    (4.4, 5.4, 8.2, 9),
    (8.4, 0, 14, 6.1),
    (8.4, 6.4, 11.1, 9),
]
DOORS = [(2, 5, 3.1, 5.5), (5.9, 5, 7, 5.5), (8.1, 1.9, 8.5, 4.1), (9.3, 6, 9.75, 6.5)]
FURNITURE = [(2.05, 2.05, 4.9, 2.95), (11.1, 2.1, 11.9, 3.9), (0, 8.1, 1.9, 9)]
EXAMPLE = "a,b,2 a,c,4 b,c,1 b,d,7 c,e,3 d,e,2 d,f,5 e,g,6 f,g,1 f,h,3 g,h,4"
METRES_PER_DEGREE = 111_195


def write(name, lines):
    (HERE / name).write_text("\n".join(lines) + "\n")


def town(random):
    """A bent street grid with fast avenues, a river with three bridges, and some streets cut."""
    streets = nx.grid_2d_graph(15, 10)
    streets.remove_edges_from(((7, y), (8, y)) for y in range(10) if y not in (1, 5, 8))
    avenues = {(u, v) for u, v in streets.edges if u[1] == v[1] == 5 or u[0] == v[0] in (3, 11)}
    for u, v in list(streets.edges):
        if (u, v) not in avenues and u[0] != 7 and random.random() < 0.2:
            streets.remove_edge(u, v)
            if not nx.is_connected(streets):
                streets.add_edge(u, v)
    places = {
        (x, y): np.array(
            [110 * x + 90 * (x > 7) + 45 * np.sin(y / 2), 100 * y + 30 * np.sin(x / 3)]
        )
        + random.uniform(-22, 22, 2)
        for x, y in streets
    }
    names = {node: str(number) for number, node in enumerate(streets)}
    graph = nx.Graph(crs="epsg:4326")
    for node, place in places.items():
        x, y = (place / METRES_PER_DEGREE).round(7).tolist()
        graph.add_node(names[node], x=x, y=y)
    for u, v in streets.edges:
        length = round(float(np.linalg.norm(places[u] - places[v])))
        speed = (50 if (u, v) in avenues else random.choice([15, 30])) / 3.6
        graph.add_edge(names[u], names[v], length=length, time=round(length / speed))
    nx.write_graphml(graph, HERE / "town.graphml")
    write("addresses.txt", map(str, sorted(random.choice(range(1, len(graph)), 25, replace=False))))


def edge_list(name, graph):
    rows = zip(graph.labels(graph.tails), graph.labels(graph.heads), graph.weights[0], strict=True)
    write(name, ["source,target,weight", *(f"{u},{v},{weight:g}" for u, v, weight in rows)])


def floor():
    rows = FLOOR.split()
    write(
        "floor.map", ["type octile", f"height {len(rows)}", f"width {len(rows[0])}", "map", *rows]
    )
    edge_list("floor.csv", dc.read(HERE / "floor.map"))


def office():
    """A ROS map of 14 by 9 m, as a robot would save it: grey is what its laser never saw."""
    pixels = np.full((200, 300), 205, np.uint8)

    def fill(grey, left, bottom, right, top):
        x, y = (
            np.rint(20 * (np.array(ends) + 0.5)).astype(int)
            for ends in ((left, right), (bottom, top))
        )
        pixels[::-1][slice(*y), slice(*x)] = grey

    for left, bottom, right, top in ROOMS:
        fill(0, left - 0.15, bottom - 0.15, right + 0.15, top + 0.15)
    for box in (*ROOMS, *DOORS):
        fill(254, *box)
    for left, bottom, right, top in FURNITURE:
        fill(0, left, bottom, right, top)
        fill(205, left + 0.1, bottom + 0.1, right - 0.1, top - 0.1)
    Image.fromarray(pixels).save(HERE / "office.png", optimize=True)
    scale = ["resolution: 0.05", "origin: [-0.5, -0.5, 0]"]
    greys = ["negate: 0", "occupied_thresh: 0.65", "free_thresh: 0.196"]
    write("office.yaml", ["image: office.png", "mode: trinary", *scale, *greys])


def steiner(random):
    graph = dc.generate("delaunay", 40, seed=1)
    edges = zip(graph.tails + 1, graph.heads + 1, np.ceil(graph.weights[0]), strict=True)
    terminals = sorted(random.choice(graph.n, 8, replace=False) + 1)
    sections = {
        "Graph": [
            f"Nodes {graph.n}",
            f"Edges {graph.m}",
            *(f"E {u} {v} {w:g}" for u, v, w in edges),
        ],
        "Terminals": [f"Terminals {len(terminals)}", *(f"T {node}" for node in terminals)],
        "Coordinates": [f"DD {i} {x:.0f} {y:.0f}" for i, (x, y) in enumerate(graph.coordinates, 1)],
    }
    body = [line for key, lines in sections.items() for line in (f"SECTION {key}", *lines, "END")]
    write("cables.stp", ["33D32945 STP File, STP Format Version 1.0", *body, "EOF"])


def cities():
    points = 10 * dc.generate("points", 30, seed=2).coordinates
    header = ["NAME : cities", "TYPE : TSP", "DIMENSION : 30", "EDGE_WEIGHT_TYPE : EUC_2D"]
    rows = (f"{i} {x:.0f} {y:.0f}" for i, (x, y) in enumerate(points, 1))
    write("cities.tsp", [*header, "NODE_COORD_SECTION", *rows, "EOF"])


if __name__ == "__main__":
    town(np.random.default_rng(0))
    floor()
    office()
    steiner(np.random.default_rng(0))
    cities()
    edge_list("arcs.csv", dc.generate("directed", 30, seed=3, degree=2.5))
    write("example.csv", ["source,target,weight", *EXAMPLE.split()])
