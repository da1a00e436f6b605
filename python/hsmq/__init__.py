"""Shortest paths, spanning forests and centrality on every core, and on MPI ranks.

`Graph` keeps a graph for any number of queries. `csgraph` has two of SciPy's functions. `Pool`
runs tasks of your own.
"""

from . import csgraph
from ._graph import Graph
from ._library import VERSION as _VERSION
from ._pool import Figures, Pool, Worker

__all__ = ["Figures", "Graph", "Pool", "Worker", "csgraph"]
__version__ = _VERSION
