"""A plugin for pytest that puts our functions in the place of SciPy's, and counts their calls."""

import collections

import scipy.sparse.csgraph
from hsmq import csgraph

calls = collections.Counter()


def counted(name):
    def function(*arguments, **keywords):
        calls[name] += 1
        return getattr(csgraph, name)(*arguments, **keywords)
    return function


for name in csgraph.__all__:
    setattr(scipy.sparse.csgraph, name, counted(name))
scipy.sparse.csgraph._shortest_path.dijkstra = counted("dijkstra")  # what shortest_path calls


def pytest_terminal_summary(terminalreporter):
    for name, count in calls.items():
        terminalreporter.write_line(f"our {name} was called {count} times")
