"""Names that a person would take for one node."""

import re
import unicodedata

from distcover.basics.names import Numbered, Packed
from distcover.errors import Caveat, counted, quote
from distcover.graph import Graph
from distcover.notes.question import once_per_graph

# Between digits a mark matters, as in 1_10 and 11_0, and so does the sign of a number.
_MARK = (
    r"""[ \t_.,;:!?"'`()\[\]/\-"""
    r"\u00ad\u00b7\u200b-\u2015\u2018-\u201f\u2060\u3001\u3002\u30fb]"
)
_IDLE_MARKS = re.compile(rf"{_MARK}++(?!\d)|(?<=[^\W\d_]){_MARK}++")
_SHOWN = 3
_LONGEST = 200


def _is_short(name: str) -> bool:
    return len(name) <= _LONGEST and "\0" not in name


@once_per_graph
def similar_names(graph: Graph) -> list[str]:
    if isinstance(graph.names, Numbered | range):
        return []
    if isinstance(graph.names, Packed) and re.fullmatch(rb"[a-z0-9]*", graph.names.data):
        return []
    names = [name for name in graph.names if isinstance(name, str) and _is_short(name)]
    text = "\0" + "\0".join(names)
    folded = _IDLE_MARKS.sub("", unicodedata.normalize("NFKC", text).casefold())
    if folded == text:
        return []
    first: dict[str, str] = {}
    pairs = [
        (first[key], name)
        for key, name in zip(folded.split("\0")[1:], names, strict=False)
        if key and first.setdefault(key, name) != name
    ]
    if not pairs:
        return []
    shown = "; ".join(f"{quote(one)} and {quote(other)}" for one, other in pairs[:_SHOWN])
    more = f"; and {counted(len(pairs) - _SHOWN, 'more pair')}" * (len(pairs) > _SHOWN)
    return [
        Caveat(f"names that differ only by case, width or punctuation are two nodes: {shown}{more}")
    ]
