"""hsmq doctor on one host; tests/rigs has it between hosts."""

import os
import re

from hsmq_test import ROOT, Case, main, report, run

TWO_SOCKETS = {"HWLOC_SYNTHETIC": "package:2 numa:1 core:8 pu:2"}


class Doctor(Case):
    def assert_finds(self, facts, *texts):
        self.assertEqual(len(facts["findings"]), len(texts), facts["findings"])
        for text, finding in zip(texts, facts["findings"]):
            self.assertIn(text, finding)

    def test_recommends_a_rank_for_each_socket(self):
        facts = report("doctor", env=TWO_SOCKETS)
        self.assertEqual(facts["hosts"][0]["ranks"], [
            {"rank": 0, "cpus": "0-31", "numa_nodes": "0-1", "cores": 16, "threads": 16}])
        self.assert_finds(facts, "spans several sockets")
        self.assertIn("-np 2 ", facts["recommended_mpirun"])
        self.assertIn("--ntasks-per-node=2 --cpus-per-task=8", facts["recommended_srun"])

    def test_finds_idle_and_crowded_cores(self):
        one_socket = {"HWLOC_SYNTHETIC": "package:1 core:8 pu:1"}
        self.assert_finds(report("doctor", env=one_socket))
        self.assert_finds(report("doctor", threads=3, env=one_socket), "5 of its 8 cores")
        self.assert_finds(report("doctor", threads=9, env=one_socket), "take turns")

    def test_finds_overlapping_bindings_and_tries_rma(self):
        facts = report("doctor", ranks=2, wrapper=["env", *map("=".join, TWO_SOCKETS.items())])
        self.assertEqual(facts["hosts"][0]["overlapping_cores"], 16)
        self.assertEqual([rank["threads"] for rank in facts["hosts"][0]["ranks"]], [8, 8])
        self.assertIn("overlap", facts["findings"][0])
        self.assertTrue(facts["rma_within_host"]["works"])
        self.assertNotIn("rma_between_hosts", facts)

    def test_probes_the_very_calls_that_runs_make(self):
        def one_sided_calls(*paths):
            source = "".join(path.read_text() for path in paths)
            return set(re.findall(
                r"MPI_(R?(?:[Pp]ut|[Gg]et|[Aa]ccumulate|[Gg]et_accumulate)|Fetch_and_op|"
                r"Compare_and_swap|Win_(?:flush|lock|sync)\w*)\(", source))

        in_runs = one_sided_calls(*(ROOT / "src").rglob("*.c"))
        self.assertEqual(in_runs, {"Rput", "Rget", "Win_lock_all"})
        self.assertEqual(one_sided_calls(*(ROOT / "apps").rglob("rma_probe.c")), in_runs)

    def test_a_run_stays_inside_taskset_and_says_so(self):
        cpu = max(os.sched_getaffinity(0))
        taskset = ["taskset", "--cpu-list", cpu]
        host = report("doctor", wrapper=taskset)["hosts"][0]
        self.assertEqual(host["ranks"][0]["cpus"], str(cpu))
        self.assertEqual(host["unbound_cores"], host["cores"] - 1)
        result = run("sssp", self.write_arcs([(1, 2, 3)]), "--source", 1, wrapper=taskset)
        self.assertIn("1 thread", result.stdout)

    def test_another_mpis_launcher_is_named(self):
        facts = report("doctor", env={"MPI_LOCALNRANKS": "4"})
        self.assertIn("use the mpirun of the MPI", facts["findings"][0])


if __name__ == "__main__":
    main()
