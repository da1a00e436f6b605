"""Every kind of task is exact on the rig's hosts, a rank for each, or else on 32 ranks of one."""

import os

import oracles
from hsmq_test import BUILD, FULL, Case, main, read_table, report, run

RANKS = int(os.environ.get("RIG_HOSTS", 32))
SCALE = 17 if FULL else 12


class Exactness(Case):
    def setUp(self):
        super().setUp()
        self.graph = self.directory / "roads.hsg"
        self.output = self.directory / "result.tsv"
        run("generate", "roads", "--scale", SCALE, "-o", self.graph)
        run("convert", self.graph, self.directory / "roads.txt")
        self.arcs = oracles.read_arcs(self.directory / "roads.txt")

    def solve(self, command, *options, threads=1):
        facts = report(command, self.graph, *options, "--verify", "-o", self.output, ranks=RANKS,
                       threads=threads)
        self.assertEqual(facts["ranks"], RANKS)
        return facts, read_table(self.output)

    def test_sssp(self):
        facts, rows = self.solve("sssp", "--source", 1, "--partitioner", "metis", threads=2)
        oracles.check_distances(rows, oracles.dijkstra(self.arcs, 1))
        self.assertGreater(facts["remote_tasks"], 0)

    def test_astar(self):
        distances = oracles.dijkstra(self.arcs, 1)
        targets = list(distances)[::-len(distances) // 4]
        queries = self.write("queries.txt", "".join(f"1 {target}\n" for target in targets))
        _, rows = self.solve("astar", "--queries", queries)
        self.assertEqual(rows, [["1", str(target), str(distances[target])] for target in targets])

    def test_teams(self):
        sources, targets = range(0, 64 * RANKS, 16), (3000, 5)
        facts, rows = self.solve(
            "sssp", "--sources", self.write("sources.txt", "".join(f"{v}\n" for v in sources)),
            "--targets", self.write("targets.txt", "".join(f"{v}\n" for v in targets)))
        self.assertEqual(facts["teams"], RANKS)
        self.assertEqual(rows, [[str(source), str(target), str(distances.get(target, "inf"))]
                                for source in sources
                                for distances in [oracles.dijkstra(self.arcs, source)]
                                for target in targets])

    def test_mst(self):
        _, rows = self.solve("mst")
        self.assertEqual((sum(int(row[2]) for row in rows), len(rows)),
                         oracles.forest_weight(self.arcs))

    def test_movable_tasks(self):
        run(program=BUILD / "tests" / "rigs" / "test_movable_tasks", ranks=RANKS)


if __name__ == "__main__":
    main()
