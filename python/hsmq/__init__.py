"""Shortest paths, spanning forests and centrality on every core, and on MPI ranks.

`Graph` keeps a graph for any number of queries. `csgraph` has two of SciPy's functions.
"""

from . import csgraph
from ._graph import Graph
from ._library import VERSION as _VERSION

__all__ = ["Graph", "csgraph"]
__version__ = _VERSION
