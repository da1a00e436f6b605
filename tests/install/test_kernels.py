"""The examples that run every kernel, built against an installed copy."""

import ast
import re

import oracles
from hsmq_test import MPIEXEC, ROOT, main
from outside import Outside


def oracle(source):
    """What a program must print, from the arrays in its text."""
    arrays = {name: ast.literal_eval(f"[{items}]")
              for name, items in re.findall(r"(\w+)\[\] = \{(.*?)\}", source)}
    offsets, tables = arrays["offsets"], arrays["tables"]
    vertices = range(len(offsets) - 1)
    edges = [(v, arrays["heads"][arc], arrays["weights"][arc])
             for v in vertices for arc in range(offsets[v], offsets[v + 1])]
    arcs = edges + [(head, tail, weight) for tail, head, weight in edges]
    far, hops = oracles.dijkstra(arcs, 0), oracles.dijkstra(oracles.unweighted(arcs), 0)
    joint = {(a, b): tables[a] * tables[2 + 2 * a + b] for a in (0, 1) for b in (0, 1)}
    first, second = (sum(weight for states, weight in joint.items() if states[variable] == 0)
                     / sum(joint.values()) for variable in (0, 1))
    route, forest = oracles.dijkstra(arcs, 4)[2], oracles.forest_weight(edges)[0]
    return ("".join(f"to {v}: {far[v]:g}, or {hops[v]:g} hops\n" for v in vertices)
            + f"route {route:g}, forest {forest:g}, marginals {first:g} and {second:g}\n")


class Kernels(Outside):
    def test_short_programs_in_c_and_cxx_match_the_oracle(self):
        self.install_and_move()
        flags = self.output("pkg-config", "--cflags", "--libs", "hsmq").split()
        for name, compiler in ("kernels.c", "cc -std=c11"), ("kernels.cpp", "c++ -std=c++11"):
            source = (ROOT / "apps" / "examples" / name).read_text()
            self.assertLess(len(source.splitlines()), 60)
            self.write(name, source)
            self.output(*compiler.split(), "-Wall", "-Werror", name, *flags, "-o", "all")
            for launcher in [], [MPIEXEC, "-n", 3]:
                self.assertEqual(self.output(*launcher, "./all"), oracle(source), name)


if __name__ == "__main__":
    main()
