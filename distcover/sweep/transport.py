"""Send problems and functions to workers.

Only the graph goes through the object store, once. Everything else is pickled in band, since Ray
would deliver its arrays read-only and each kernel would compile a second time.
"""

import io
import pickle
from collections import OrderedDict
from dataclasses import dataclass, field
from functools import cache
from typing import Any
from uuid import uuid4

import ray
from ray import cloudpickle

from distcover.basics.clock import Deadline
from distcover.basics.loading import load
from distcover.graph import Graph
from distcover.problems import Problem

_INLINE_BYTES = 50_000
_TINY_GRAPH = 200
_KEPT_OBJECTS = 6

#: The graphs and problems that this process opened last.
_opened: OrderedDict[str, Any] = OrderedDict()
#: The same for algorithms' and instances' files.
_opened_files: OrderedDict[str, Any] = OrderedDict()


def new_key() -> str:
    return uuid4().hex


@dataclass(frozen=True)
class Parcel:
    """Bytes that travel with each task if they are few, and through the object store if not."""

    content: Any

    @classmethod
    def of(cls, data: bytes) -> "Parcel":
        return cls(data if len(data) <= _INLINE_BYTES else ray.put(data))

    def open(self) -> bytes:
        return self.content if isinstance(self.content, bytes) else bytes(ray.get(self.content))


@dataclass(frozen=True)
class SharedGraph:
    #: A reference into the object store, or the bytes of a graph too small to be worth one.
    content: Any
    key: str = field(default_factory=new_key)

    @classmethod
    def of(cls, graph: Graph) -> "SharedGraph":
        is_tiny = graph.n + len(graph.tails) <= _TINY_GRAPH
        return cls(pickle.dumps(graph, protocol=5) if is_tiny else ray.put(graph))

    def open(self) -> Graph:
        read: Any = pickle.loads if isinstance(self.content, bytes) else ray.get
        graph: Graph = _kept(self.key, lambda: read(self.content))
        return graph


@dataclass(frozen=True)
class SharedProblem:
    graph: SharedGraph
    parcel: Parcel
    key: str = field(default_factory=new_key)

    @classmethod
    def of(cls, problem: Problem, graph: SharedGraph) -> "SharedProblem":
        return cls(graph, Parcel.of(pack(problem, {"graph": problem.graph})))

    def open(self) -> Problem:
        graph = self.graph.open()
        problem: Problem = _kept(self.key, lambda: unpack(self.parcel.open(), {"graph": graph}))
        return problem


@dataclass(frozen=True)
class Shared:
    """A value that many tasks need, such as an executable, and that each worker opens once."""

    parcel: Parcel
    key: str = field(default_factory=new_key)

    @classmethod
    def of(cls, value: Any) -> "Shared":
        return cls(Parcel.of(pickle.dumps(value, protocol=5)))

    def open(self) -> Any:
        return _kept(self.key, lambda: pickle.loads(self.parcel.open()), _opened_files)


def common(problem: Problem) -> dict[str, Any]:
    """The objects that both ends of a subproblem hold already."""
    return {"problem": problem, "graph": problem.graph}


def pack(value: Any, known: dict[str, Any]) -> bytes:
    """Pickle a value with only the names of the `known` objects, which `unpack` is given again."""
    stream = io.BytesIO()
    _Packer(stream, known).dump(value)
    return stream.getvalue()


def unpack(data: bytes, known: dict[str, Any], age: float = 0.0) -> Any:
    """`age` is how long the sender's clock has run since `pack`; deadlines are that much nearer."""
    return _Unpacker(data, known, age).load()


_CloudPickler: Any = cloudpickle.Pickler


class _Packer(_CloudPickler):  # type: ignore[misc]
    def __init__(self, stream: io.BytesIO, known: dict[str, Any]) -> None:
        super().__init__(stream, protocol=5)
        self._names = {id(item): name for name, item in known.items()}

    def reducer_override(self, item: Any) -> Any:
        if id(item) in self._names:
            return _restored, (self._names[id(item)],)
        if isinstance(item, Deadline):
            # As time left, not as a moment: waiting for a worker does not use it up.
            return _restored, (item.remaining,)
        return super().reducer_override(item)


class _Unpacker(pickle.Unpickler):
    def __init__(self, data: bytes, known: dict[str, Any], age: float) -> None:
        super().__init__(io.BytesIO(data))
        self._known, self._age = known, age

    def find_class(self, module: str, name: str) -> Any:
        if (module, name) == (__name__, _restored.__name__):
            return self._restore
        return super().find_class(module, name)

    def _restore(self, mark: str | float) -> Any:
        return self._known[mark] if isinstance(mark, str) else Deadline(mark - self._age)


def _restored(mark: str | float) -> Any:
    raise pickle.UnpicklingError("only `unpack` reads what `pack` writes")


def _kept(key: str, make: Any, opened: OrderedDict[str, Any] = _opened) -> Any:
    if key not in opened:
        opened[key] = make()
        if len(opened) > _KEPT_OBJECTS:
            opened.popitem(last=False)
    opened.move_to_end(key)
    return opened[key]


@cache
def warm_up() -> None:
    """Import what most algorithms need before a clock starts."""
    for module in ("scipy.sparse.csgraph", "distcover.kernels.jit"):
        load(module)
