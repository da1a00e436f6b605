"""--trace writes the Trace Event Format, and agrees with the report."""

import json
import subprocess
from collections import defaultdict

import oracles
from hsmq_test import Case, main, refusal, report, run


class Trace(Case):
    def setUp(self):
        super().setUp()
        self.graph = self.directory / "roads.gr"
        run("generate", "roads", "--scale", 14, "-o", self.graph)

    def trace(self, **launch):
        path = self.directory / "trace.json"
        facts = report("sssp", self.graph, "--source", 1, "--trace", path, **launch)
        return facts, json.loads(path.read_text())["traceEvents"]

    def test_every_worker_has_a_timeline(self):
        facts, events = self.trace(ranks=3, threads=2)
        names = [event["args"]["name"].split(" on ")[0] for event in events if event["ph"] == "M"]
        self.assertEqual(names, [name for rank in range(3)
                                 for name in (f"rank {rank}", "worker 0", "worker 1")])
        ends, seconds, tasks = defaultdict(float), defaultdict(float), 0
        for event in (event for event in events if event["ph"] == "X"):
            worker = event["pid"], event["tid"]
            self.assertGreater(event["ts"], ends[worker] - 0.0005, "slices overlap")
            ends[worker] = event["ts"] + event["dur"]
            seconds[event["name"]] += event["dur"] / 1e6
            tasks += event.get("args", {}).get("tasks", 0)
        self.assertEqual(len(ends), 6)
        self.assertEqual(tasks, facts["tasks"])
        self.assertEqual(set(seconds), {"work", "stealing", "mpi", "idle"})
        for name, total in facts["breakdown_seconds"].items():
            self.assertAlmostEqual(seconds[name], total, places=6)

    def test_ranks_whose_clocks_differ_line_up(self):
        if subprocess.run(["unshare", "--time", "true"], capture_output=True).returncode != 0:
            self.skipTest("shifting a clock takes root")
        shift = 'exec unshare --time --monotonic=$((OMPI_COMM_WORLD_RANK * 5000)) "$@"'
        _, events = self.trace(ranks=2, wrapper=["sh", "-c", shift, "-"])
        self.assertLess(max(event.get("ts", 0) for event in events), 200e6)

    def test_one_worker_never_waits_for_mpi(self):
        facts = report("sssp", self.graph, "--source", 1, "--breakdown", threads=1)
        self.assertGreater(facts["breakdown_seconds"]["work"], 0)
        self.assertEqual((facts["breakdown_seconds"]["mpi"], facts["imbalance"]), (0, 1))

    def test_the_ranks_figures_add_up(self):
        facts = report("sssp", self.graph, "--source", 1, "--partitioner", "hash", "--breakdown",
                       ranks=3, threads=2)
        total = {key: sum(rank[key] for rank in facts["per_rank"]) for key in facts["per_rank"][0]}
        for key in "vertices", "arcs", "tasks", "stale_tasks", "remote_tasks", "scanned_arcs":
            self.assertEqual(total[key], facts[key], key)
        self.assertEqual(total["threads"], 6)
        self.assertAlmostEqual(total["cut_arcs"] / total["arcs"], 2 / 3, delta=0.03)
        arcs = oracles.read_arcs(self.graph)
        reached = oracles.dijkstra(arcs, 1)
        self.assertEqual(total["reached_arcs"], sum(arc[0] in reached for arc in arcs))
        for rank in facts["per_rank"]:
            self.assertGreater(rank["network_seconds"], 0)

    def test_samples_depend_on_the_seed_alone(self):
        def sources(*options, **launch):
            facts = report("bfs", self.graph, "--samples", 5, "--verify", *options, **launch)
            return [query["source"] for query in facts["queries"]]

        self.assertEqual(len(set(sources())), 5)
        self.assertEqual(sources("--partitioner", "hash", ranks=2), sources())
        self.assertNotEqual(sources("--seed", 1), sources())
        few = self.write_arcs([(1, 2), (3, 3)])
        self.assertEqual(run("bfs", few, "--samples", 5, "-o", "-").stdout,
                         "1\t1\t0\n1\t2\t1\n1\t3\tinf\n")
        refusal("bfs", self.write_dimacs(2, []), "--samples", 1, saying=["no arc"])
        refusal("bfs", few, "--samples", 1, "--source", 1, saying=["--samples"])

    def test_a_bad_path_is_refused_before_the_graph_is_read(self):
        refusal("sssp", "absent.gr", "--trace", self.directory / "no" / "trace.json",
                saying=["trace.json"])


if __name__ == "__main__":
    main()
