"""Submits the shipped job scripts to the two-node cluster of slurm.sh."""

import csv
import json
import os
import re
import subprocess
import time

import oracles
from hsmq_test import ROOT, TIMEOUT, Case, main, read_table, run

ENDED = {"COMPLETED", "FAILED", "CANCELLED", "TIMEOUT"}


class Cluster(Case):
    def setUp(self):
        super().setUp()
        self.graph = self.directory / "roads.gr"
        run("generate", "roads", "--scale", 13, "-o", self.graph)
        self.arcs = oracles.read_arcs(self.graph)

    def slurm(self, *words, **settings):
        return subprocess.run([str(word) for word in words], cwd=self.directory, check=True,
                              env={**os.environ, **settings}, stdout=subprocess.PIPE,
                              text=True).stdout.strip()

    def submit(self, script, *arguments, **settings):
        """With at most two cores for a rank, so that a study takes as long on any machine."""
        settings = {"HSMQ_RANKS_PER_NODE": "1", "HSMQ_CORES_PER_RANK": str(cores()), **settings}
        return self.slurm("sbatch", "--parsable", "--nodes=2", "--output=%j.log",
                          ROOT / "jobs" / script, *arguments, **settings)

    def wait_until(self, condition):
        deadline = time.monotonic() + TIMEOUT
        while not condition():
            self.assertLess(time.monotonic(), deadline, "the job is stuck")
            time.sleep(0.05)

    def state(self, job):
        return self.slurm("squeue", "--noheader", "--states=all", "--format=%T", "--job", job)

    def finish(self, job, expected="COMPLETED"):
        """Returns the job's log. sbatch --wait would look only every few seconds."""
        self.wait_until(lambda: self.state(job) in ENDED)
        log = (self.directory / f"{job}.log").read_text()
        self.assertEqual(self.state(job), expected, log)
        return log

    def check_distances(self, name, source):
        oracles.check_distances(read_table(self.directory / name),
                                oracles.dijkstra(self.arcs, source))

    def study(self, name):
        self.assertIn("![", (self.directory / name / "report.md").read_text())
        self.assertEqual((self.directory / name / "scaling.png").read_bytes()[1:4], b"PNG")
        with (self.directory / name / "results.csv").open() as file:
            return list(csv.DictReader(file))


class ReservedCores(Cluster):
    """Under CoreSpecCount=1."""

    def test_the_scripts_leave_the_reserved_core_alone(self):
        if cores() < 2:
            self.skipTest("this takes two cores")
        log = self.finish(self.submit("run.sh", "sssp", self.graph, "--source", 7, "--json", "-o",
                                      "distances", HSMQ_CORES_PER_RANK=""))
        self.assertEqual(json.JSONDecoder().raw_decode(log[log.index("{"):])[0]["threads"],
                         cores(limit=1 << 20) - 1)
        self.check_distances("distances", 7)


class Slurm(Cluster):
    def test_one_run_with_either_launcher(self):
        for launcher in "srun", "mpirun":
            log = self.finish(self.submit("run.sh", "sssp", self.graph, "--source", 7, "--json",
                                          "-o", launcher, HSMQ_LAUNCHER=launcher))
            self.assertTrue(log.startswith(launcher), log)
            facts = json.JSONDecoder().raw_decode(log[log.index("{"):])[0]
            self.assertEqual((facts["ranks"], facts["threads"]), (2, cores()))
            self.check_distances(launcher, 7)

    def test_queries_partition_once(self):
        for source, preparations in (3, ["convert", "partition"]), (5, []):
            log = self.finish(self.submit("queries.sh", "sssp", self.graph, "--source", source,
                                          "-o", "distances"))
            self.assertEqual(re.findall(r"(?m)^srun .* --nodes=2 .*/hsmq (\w+)", log),
                             [*preparations, "sssp"])
            self.check_distances("distances", source)

    def test_strong_scaling_resumes_after_being_cut_off(self):
        arguments = ("strong.sh", "strong", "sssp", self.graph, "--source", 9, "-o", "distances")
        first_point = self.directory / "strong" / "points" / "1x1x1.json"
        job = self.submit(*arguments)
        self.wait_until(lambda: first_point.exists() or self.state(job) in ENDED)
        subprocess.run(["scancel", job])  # it signals a job just as the time limit does
        self.wait_until(lambda: self.state(job) in ENDED)
        measured = first_point.read_text()

        self.assertIn("1x1x1: already done", self.finish(self.submit(*arguments)))
        self.assertEqual(first_point.read_text(), measured)
        last = self.study("strong")[-1]
        self.assertEqual((last["nodes"], last["cores"]), ("2", str(2 * cores())))
        self.assertGreater(float(last["remote_share"]), 0)
        self.assertIn("| host2 |", (self.directory / "strong" / "report.md").read_text())
        self.check_distances("distances", 9)

    def test_weak_scaling_grows_the_graph(self):
        log = self.finish(self.submit("weak.sh", "weak", "bfs", "grid", 10, "--samples", 2,
                                      "--trials", 2, HSMQ_CORES_PER_RANK="1"))
        self.assertEqual(re.findall(r"(?m)^srun .* --nodes=(\d) .*/hsmq generate", log), ["2", "2"])
        self.assertEqual([(row["nodes"], row["vertices"]) for row in self.study("weak")],
                         [("1", "1024"), ("2", "2048")])

    def test_srun_without_pmix_explains_itself(self):
        result = run("--mpi=none", "--nodes=2", os.environ["HSMQ"], "sssp", self.graph,
                     program="srun", code=None)
        self.assertIn("--mpi=pmix", result.stderr, result)

    def test_a_lone_task_needs_no_pmix(self):
        run("--mpi=none", "--ntasks=1", os.environ["HSMQ"], "sssp", self.graph, program="srun")


def cores(limit=2):
    listing = subprocess.check_output(["lscpu", "--parse=SOCKET,CORE"], text=True)
    return min(limit, len({line for line in listing.splitlines() if line[0] != "#"}))


if __name__ == "__main__":
    main()
