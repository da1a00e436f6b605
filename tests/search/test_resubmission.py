"""jobs/search.sh on the cluster of tests/rigs/slurm.sh, with the TSP example."""

import re
import sys
import time

from cities import TSP, optimum, proven_length, scatter
from hsmq_test import FULL, ROOT, main

sys.path.insert(0, str(ROOT / "tests" / "rigs"))

import test_slurm  # noqa: E402


class Resubmission(test_slurm.Cluster):
    def warn(self, job):
        """As --signal does; but Slurm looks at time limits only every 30 s."""
        log = self.directory / f"{job}.log"
        self.wait_until(lambda: log.exists() and " workers\n" in log.read_text() or
                        self.state(job) in test_slurm.ENDED)
        time.sleep(0.05)
        self.slurm("scancel", "--batch", "--signal=USR1", job)

    def test_a_search_crosses_three_jobs(self):
        distances = scatter(self.directory / "cities.tsp", 110, 3)
        lengths, cores = {optimum(distances)} if FULL else set(), test_slurm.cores()
        for launcher in "srun", "mpirun":
            job = self.submit(
                "search.sh", TSP, "cities.tsp", launcher, HSMQ_LAUNCHER=launcher,
                HSMQ_CORES_PER_RANK="1", HSMQ_RANKS_PER_NODE=str(cores),
                HSMQ_NEXT_JOB="--hold --output=%j.log --export=ALL,HSMQ_RANKS_PER_NODE=1")
            logs = ""
            for nodes in 1, 2:
                self.warn(job)
                logs += self.finish(job)
                following = re.search(r"paused with a tour.*\nSubmitted batch job (\d+)\n$", logs)
                self.assertTrue(following, logs)
                job = following[1]
                self.slurm("scontrol", "update", f"JobId={job}", f"NumNodes={nodes}-{nodes}",
                           f"NumTasks={nodes}", f"NumCPUs={nodes}")
                self.slurm("scontrol", "release", job)
            logs += self.finish(job)
            self.assertEqual(re.findall(r"(\w+) on (\d) x \d+ workers", logs),
                             [("starting", str(2 * cores)), ("resuming", "1"), ("resuming", "2")])
            self.assertEqual(logs.count("Submitted"), 2)
            lengths.add(proven_length(logs, distances))
        self.assertEqual(len(lengths), 1)


if __name__ == "__main__":
    main()
