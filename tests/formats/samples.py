"""One small valid file per format, and helpers to compare what is read."""

import io

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet
import pytest
from PIL import Image

import distcover as dc

SAMPLES = {
    "map.osm": '<osm version="0.6">\n<node id="1" lat="0" lon="0"/><node id="2" lat="0" lon="1"/>\n'
    '<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="road"/></way>\n</osm>\n',
    "edges.csv": "from,to,length\na,b,1.5\nb,c,2\nc,a,4\n",
    "edges.txt": "a b 1.5\nb c 2\nc a 4\n",
    "long.csv": "u,v,cost\n" + "".join(f"{i},{i + 1},{i}.5\n" for i in range(210)),
    "points.csv": "id,x,y\na,0,0\nb,3,4\nc,3,0\n",
    "globe.csv": "name;lat;lon\na;0;0\nb;0,5;1\nc;90;0\n",
    "matrix.csv": ",a,b,c\na,0,1.5,4\nb,1.5,0,2\nc,4,2,0\n",
    "dicts.edgelist": "a b {'weight': 1.5}\nb c {'weight': 2, 'kind': 'x, y'}\n",
    "points.tsp": "NAME: t\nTYPE : TSP (remark)\nDIMENSION:3\nEDGE_WEIGHT_TYPE : EUC_2D\n"
    "NODE_COORD_SECTION\n0001 0 0\n0003 1.0e+00 1\n0002 3 4\n EOF \n",
    "matrix.vrp": "TYPE : CVRP\nDIMENSION : 3\nEDGE_WEIGHT_TYPE : EXPLICIT\n"
    "EDGE_WEIGHT_FORMAT: LOWER_ROW\nEDGE_WEIGHT_SECTION\n1 2\n3\nDISPLAY_DATA_SECTION\n1 0 0\n"
    "2 1 0\n3 0 1\nDEMAND_SECTION\n1 4\n2 0\n3 5\nDEPOT_SECTION\n2\n-1\nEOF\n",
    "cycle.hcp": "TYPE : HCP\nDIMENSION : 3\nEDGE_DATA_FORMAT : ADJ_LIST\nEDGE_DATA_SECTION\n"
    "1 2 3 -1\n2 1 -1\n-1\nEOF\n",
    "steiner.gr": "section graph\nnodes 4\nEDGES 2\nE 1 2 0\ne 2 3 7\nEND\nSECTION Tree "
    "Decomposition\nb 1 2\nEND\nSECTION Terminals\nTerminals 2\nT 3\nT 1\nEND\n"
    "SECTION Coordinates\nDD 2 5 6\nEND\nEOF\n",
    "twice.col": "c note\np edge 4 5\ne 1 2\ne 2 3\ne 2 1\ne 3 2\ne 3 3\n",
    "arcs.gr": "c note\np sp 3 3\na 1 2 5\na 2 1 5\na 2 3 1\n",
    "sparse.mtx": "%MatrixMarket matrix coordinate real symmetric\n% note\n3 3 3\n1 1 -9\n"
    "2 1 1.5\n3 2 2\n",
    "dense.mtx": "%%MatrixMarket matrix array real general\n2 2\n0\n3\n4\n0\n",
    "roads_net.tntp": "<NUMBER OF NODES> 3\n<NUMBER OF LINKS> 2\n<END OF METADATA>\n\n"
    "~ init term capacity length time ;\n\t1\t2\t900\t1.5\t0\t;\n\t2\t3\t900\t2\t7;\n",
    "streets.graphml": """<?xml version='1.0' encoding='utf-8'?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="l" for="edge" attr.name="length" attr.type="string"><default>9</default></key>
<key id="o" for="edge" attr.name="osmid"/><key id="c" for="graph" attr.name="crs"/>
<key id="x" for="node" attr.name="x"/><key id="y" for="node" attr.name="y"/>
<graph edgedefault="directed">
<node id="007"><data key="x">-122.5</data><data key="y">37.5</data></node>
<node id="7"/>
<edge source="007" target="7" id="0"><data key="l">1.5</data><data key="o">12</data></edge>
<edge source="007" target="7" id="0"><data key="l">2</data><data key="o">[1, 2]</data></edge>
<edge source="7" target="7" id="0"/>
<data key="c">epsg:4326</data>
</graph></graphml>
""",
    "net.gml": 'graph [\n node [ id 0 label "A &amp; B" Longitude 1.5 Latitude 2 ]\n'
    ' node [ id 1 label "C" ]\n # note\n edge [ source 0 target 1 id "e1" ]\n'
    " edge [ source 1 target 0 ]\n]\n",
    "net.json": '{"directed": true, "nodes": [{"id": 7, "x": 1, "y": 2}, {"id": "007"}],\n'
    '"links": [{"source": 7, "target": "007", "weight": 1.5, "key": 0}]}',
    "room.map": "type octile\nheight 2\nwidth 3\nmap\n..@\nT.G\n",
    "solomon.txt": "T3\n\nVEHICLE\nNUMBER CAPACITY\n 2 50\n\nCUSTOMER\n"
    "CUST NO.  XCOORD.  YCOORD.  DEMAND  READY TIME  DUE DATE  SERVICE   TIME\n\n"
    " 0 0 0 0 0 500 0\n 1 3 4 5 0 500 10\n 2 3 0 5 0 500 20\n",
    "osrm.json": '{"code": "Ok", "durations": [[0, 60, null], [70, 0, 40], [100, 50, 0]],\n'
    '"distances": [[0, 6, null], [7, 0, 4], [9, 5, 0]]}',
    "google.json": '{"origin_addresses": ["A", "B"], "destination_addresses": ["A", "B"],\n'
    '"rows": [{"elements": [{"status": "OK", "duration": {"value": 0}}, {"status": "OK",\n'
    '"duration": {"text": "1 min", "value": 61}}]}, {"elements": [{"status": "ZERO_RESULTS"},\n'
    '{"status": "OK", "duration": {"value": 0}}]}], "status": "OK"}',
    "routes.json": '[{"originIndex": 1, "status": {}, "distanceMeters": 9, "duration": "3.5s"},\n'
    '{"duration": "0s"}, {"originIndex": 1, "destinationIndex": 1, "duration": "0s"},\n'
    '{"destinationIndex": 1, "distanceMeters": 8, "duration": "4s", "condition": "ROUTE_EXISTS"}]',
    "lines.csv": 'name,oneway,geometry\nA,yes,"LINESTRING (0 0, 3 4, 3 5)"\n'
    'B,no,"MULTILINESTRING ((3 5, 3 7), (3 7, 4 7))"\n',
    "cover.scp": "2 3\n5 6\n7\n2 1\n3 1 2\n",
}


def workbook(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def parquet(**columns):
    content = io.BytesIO()
    pyarrow.parquet.write_table(pa.table(columns), content)
    return content.getvalue()


def picture(values, kind="png", dtype=np.uint8, mode=None):
    content, image = io.BytesIO(), Image.fromarray(np.array(values, dtype))
    (image.convert(mode) if mode else image).save(content, kind)
    return content.getvalue()


def save(folder, name, content):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def edges(graph):
    """Every edge as (tail, head, weights...), by name."""
    numbers = graph.all_edges()
    tails, heads = graph.ends(numbers)
    weights = graph.edge_weights(numbers).tolist()
    return list(zip(graph.labels(tails), graph.labels(heads), *weights, strict=True))


def refusal(function, *arguments, **options):
    with pytest.raises(dc.InputError) as caught:
        function(*arguments, **options)
    assert caught.value.fix
    return str(caught.value)
