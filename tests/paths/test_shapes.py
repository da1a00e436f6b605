"""Graphs on which running out of order wastes far more than it gains. On one rank, a search may
take at most three times the tasks and arcs of Dijkstra's."""

import heapq

from hsmq_test import BUILD, FULL, Case, main, report, run

SIMULATE = BUILD / "tests" / "simulation" / "simulate"


def path_with_hub(steps, leaves):
    """Each step along the path brings the hub, and all its leaves, a little closer."""
    hub = steps
    return ([(i, i + 1, 1) for i in range(steps - 1)]
            + [(i, hub, 2 * (steps - i) + 1) for i in range(steps)]
            + [(hub, hub + 1 + leaf, 1) for leaf in range(leaves)])


def path_with_detours(steps):
    return both_ways([(i, i + 1, 1) for i in range(steps)]
                     + [(0, i, 2 * i) for i in range(2, steps + 1)])


def complete_with_squares(vertices):
    return both_ways([(i, j, (i - j) ** 2) for i in range(vertices) for j in range(i)])


def both_ways(edges):
    return edges + [(head, tail, weight) for tail, head, weight in edges]


def dijkstra(arcs):
    """Returns the sum of the distances from 0, the tasks and the scanned arcs."""
    rows = {}
    for tail, head, weight in arcs:
        rows.setdefault(tail, []).append((head, weight))
    distances, queue, tasks, scanned = {0: 0}, [(0, 0)], 0, 0
    while queue:
        distance, tail = heapq.heappop(queue)
        tasks += 1
        for head, weight in rows.get(tail, ()) if distance == distances[tail] else ():
            scanned += 1
            if distance + weight < distances.get(head, float("inf")):
                distances[head] = distance + weight
                heapq.heappush(queue, (distance + weight, head))
    return sum(distances.values()), tasks, scanned


class Shapes(Case):
    def check(self, arcs):
        graph = self.directory / "shape.txt"
        graph.write_text("".join("%d %d %d\n" % arc for arc in arcs))
        total, tasks, scanned = dijkstra(arcs)
        found = {}
        for threads in 1, 2, 8:
            facts = report("sssp", graph, "--source", 0, threads=threads)
            self.assertEqual(facts["distance_sum"], total)
            found[f"{threads} threads"] = facts["tasks"], facts["scanned_arcs"]
        for workers in 16, 64:
            header, row = run(f"1x{workers}", "rdma", "sssp", graph, 0,
                              program=SIMULATE).stdout.splitlines()
            facts = dict(zip(header.split(","), row.split(",")))
            found[f"{workers} simulated"] = int(facts["tasks"]), int(facts["scanned_arcs"])
        for shape, (ran, looked_at) in found.items():
            print(f"{shape}: {ran / tasks:.2f} times the tasks, {looked_at / scanned:.2f} the arcs")
        for shape, (ran, looked_at) in found.items():
            self.assertLessEqual(ran, 3 * tasks, shape)
            self.assertLessEqual(looked_at, 3 * scanned, shape)
        for ranks in 2, 7:
            self.assertEqual(report("sssp", graph, "--source", 0, ranks=ranks)["distance_sum"],
                             total)

    def test_a_hub_that_comes_ever_closer(self):
        self.check(path_with_hub(4000, 40000))

    def test_a_smaller_hub_beside_a_longer_path(self):
        self.check(path_with_hub(20000, 3000))

    def test_a_path_with_a_worse_short_cut_to_each_vertex(self):
        self.check(path_with_detours(200000 if FULL else 20000))

    def test_a_complete_graph_whose_long_arcs_never_pay(self):
        self.check(complete_with_squares(1000 if FULL else 300))


if __name__ == "__main__":
    main()
