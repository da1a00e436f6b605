"""Sites that have made choices for Open MPI, and launches that grant little."""

import os
import re
import subprocess

from hsmq_test import MPIEXEC, Case, main, run

# UCX is to take any device, since this host may have no fabric.
UCX = "pml = ucx\nbtl = self\nopal_common_ucx_tls = any\nopal_common_ucx_devices = any\n"


class Site(Case):
    def setUp(self):
        super().setUp()
        self.line = ("sssp", self.write_arcs([(1, 2, 3), (2, 3, 4), (3, 4, 5)]), "--verify",
                     "--json")

    def need_open_mpi(self):
        if "Open" not in subprocess.check_output([MPIEXEC, "--version"], text=True):
            self.skipTest("this is about Open MPI")

    def messaging(self, **env):
        """The component that carried the messages of 2 ranks."""
        result = run(*self.line, ranks=2, outer=["env", "-u", "OMPI_MCA_pml"],
                     env={"OMPI_MCA_pml_base_verbose": "10", **env})
        self.assertEqual(result.report["distance_sum"], 22)
        return (set(re.findall(r"select: component (\w+) selected", result.stderr)),
                set(re.findall(r"found loaded component (\w+)", result.stderr)))

    def test_a_parameter_file_is_obeyed(self):
        self.need_open_mpi()
        (self.directory / ".openmpi").mkdir()
        path = self.write(".openmpi/mca-params.conf", UCX)
        home = {"HOME": str(self.directory)}
        self.assertEqual(self.messaging(**home)[0], {"ucx"})
        self.assertEqual(self.messaging(OMPI_MCA_mca_base_param_files=str(path))[0], {"ucx"})
        run(*self.line, outer=["env", "-u", "OMPI_MCA_pml"], env=home)

    def test_without_a_choice_or_a_fabric_no_driver_is_loaded(self):
        self.need_open_mpi()
        if os.path.exists("/sys/class/infiniband"):
            self.skipTest("this host has a fabric")
        self.assertEqual(self.messaging(HOME=str(self.directory)), ({"ob1"}, {"ob1"}))

    def test_taskset_is_obeyed_and_explained(self):
        cpus = sorted(os.sched_getaffinity(0))
        result = run(*self.line, outer=["taskset", "--cpu-list", cpus[-1]])
        self.assertEqual(result.report["threads"], 1)
        if run(*self.line).report["threads"] > 1:
            self.assertIn("running 1 thread", result.stderr)


if __name__ == "__main__":
    main()
