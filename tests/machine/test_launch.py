"""The shape that jobs/run.sh asks of Slurm, with stand-ins for srun and for a node."""

import os
import subprocess

from hsmq_test import ROOT, Case, main

STAND_INS = {
    "srun": 'echo "$@"',
    "sinfo": "echo 16 2 4",
    "getconf": "echo 16",  # two hardware threads on each of the cores below
    "lscpu": 'for s in 0 1; do for c in 0 1 2 3; do '
             'case $1 in *CORE) echo $s,$c;; *) echo $s;; esac; done; done',
}


class Launch(Case):
    def srun_options(self, cpus, before_submitting=":"):
        for name, body in STAND_INS.items():
            (self.directory / name).write_text(f"#!/bin/sh\n{body}\n")
            (self.directory / name).chmod(0o755)
        job = f"SLURM_JOB_ID=1 SLURM_JOB_NUM_NODES=4 SLURM_CPUS_ON_NODE={cpus} jobs/run.sh"
        environment = {"PATH": f"{self.directory}:{os.environ['PATH']}", "HSMQ": "/bin/true"}
        return subprocess.run(["bash", "-c", f"{before_submitting}; {job}"], cwd=ROOT, check=True,
                              env=environment, capture_output=True, text=True).stdout.split()

    def test_a_rank_gets_a_socket_however_slurm_counts(self):
        self.assertIn("--cpus-per-task=8", self.srun_options(cpus=16))
        self.assertIn("--cpus-per-task=4", self.srun_options(cpus=8))

    def test_cores_are_counted_from_the_allocation(self):
        job = "export SLURM_JOB_NODELIST='node[1-4]' SLURM_JOB_CPUS_PER_NODE="
        for granted, wanted in (("'16(x4)'", {"--cpus-per-task=8", "--distribution=block:block"}),
                                ("'16,14(x3)'", {"--cpus-per-task=6", "--ntasks-per-node=2",
                                                 "--distribution=block:cyclic"}),
                                ("'8(x4)'", {"--cpus-per-task=4", "--ntasks-per-node=2"}),
                                ("'2(x4)'", {"--cpus-per-task=2", "--ntasks-per-node=1"})):
            self.assertLessEqual(wanted, set(self.srun_options(16, job + granted)))

    def test_the_submitting_shell_leaves_the_shape_to_the_job(self):
        self.assertIn("--nodes=4", self.srun_options(16, "source jobs/site.bash"))


if __name__ == "__main__":
    main()
