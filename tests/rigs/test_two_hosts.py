"""Runs inside hosts.sh, with no hint to MPI about its one-sided components."""

import json
import os

import oracles
from hsmq_test import Case, main, read_table, report, run, shared


class TwoHosts(Case):
    def test_new_york_is_exact(self):
        self.assertNotIn("OMPI_MCA_osc", os.environ)
        graph, output = shared("roads/USA-road-d.NY.gr.gz"), self.directory / "distances.tsv"
        facts = report("sssp", graph, "--source", 100001, "--verify", "-o", output, ranks=2)
        self.assertEqual(facts["distance_sum"], 130656715456)
        self.assertGreater(facts["remote_tasks"], 0)
        oracles.check_distances(read_table(output),
                                oracles.dijkstra(oracles.read_arcs(graph), 100001))

    def test_a_shuffled_path_is_cut_and_said_to_lose(self):
        graph, length = self.directory / "path.txt", 1 << 14
        ids = [i * 10007 % length for i in range(length)]
        graph.write_text("".join(f"{tail} {head}\n" for tail, head in zip(ids, ids[1:])))
        result = run("sssp", graph, "--source", 0, "--json", ranks=2)
        facts = json.loads(result.stdout)
        self.assertEqual(facts["max_distance"], length - 1)
        self.assertIn(facts["remote_tasks"], range(1, 20))
        self.assertIn("one host would be faster", result.stderr)

    def test_doctor_sees_both_kinds_of_link(self):
        facts = report("doctor", ranks=4)
        self.assertEqual({host["name"]: [rank["rank"] for rank in host["ranks"]]
                          for host in facts["hosts"]}, {"host1": [0, 2], "host2": [1, 3]})
        for link in facts["rma_within_host"], facts["rma_between_hosts"]:
            self.assertTrue(link["works"])
            self.assertGreater(link["latency_seconds"], 0)

    def test_doctor_explains_a_component_that_cannot_cross_hosts(self):
        result = run("doctor", "--json", ranks=2, env={"OMPI_MCA_osc": "sm"}, code=1)
        self.assertFalse(json.JSONDecoder().raw_decode(result.stdout)[0]
                         ["rma_between_hosts"]["works"])
        self.assertEqual(len(result.errors), 1)
        self.assertIn("OMPI_MCA_osc", result.errors[0])


if __name__ == "__main__":
    main()
