"""Machines that are short of something, on all ranks or on one."""

from hsmq_test import Case, main, mounted_tmpfs, on_rank, refusal, report, run


class Machines(Case):
    def setUp(self):
        super().setUp()
        self.graph = self.directory / "roads.gr"
        run("generate", "roads", "--scale", 16, "-o", self.graph)
        self.line = ("sssp", self.graph, "--source", 1, "--verify", "--json")
        self.right = report(*self.line)["distance_sum"]

    def assert_exact_or_explained(self, result, code, *saying):
        if result.code == 0:
            self.assertEqual(result.report["distance_sum"], self.right)
        else:
            self.assertEqual((result.code, len(result.errors)), (code, 1), result)
            for text in saying:
                self.assertIn(text, result.errors[0])

    def test_shared_memory_of_64_megabytes(self):
        small = mounted_tmpfs("/dev/shm", "64m")
        for transport in ("auto", "rma"):
            line = (*self.line, "--transport", transport)
            self.assertEqual(report(*line, ranks=7, outer=small)["distance_sum"], self.right)
            result = run(*line, "--ring-size", 1 << 22, ranks=3, outer=small, code=None)
            self.assert_exact_or_explained(result, 1, "/dev/shm")

    def test_a_site_names_a_one_sided_component(self):
        for component in ("ucx", "rdma", "pt2pt", "sm"):
            facts = report(*self.line, ranks=3, env={"OMPI_MCA_osc": component})
            self.assertEqual(facts["distance_sum"], self.right)

    def test_one_rank_cannot_see_the_file(self):
        run("convert", self.graph, self.directory / "roads.hsg")
        for name in ("roads.gr", "roads.hsg"):
            line = ("sssp", name, "--source", 1, "--json")
            here = {"ranks": 3, "cwd": self.directory}
            refusal(*line, saying=[name], wrapper=on_rank(0, "cd /"), **here)
            result = run(*line, wrapper=on_rank(2, "cd /"), code=None, **here)
            self.assert_exact_or_explained(result, 2, name, "rank 2")

    def test_one_rank_sees_another_file(self):
        elsewhere = self.directory / "elsewhere"
        elsewhere.mkdir()
        run("generate", "roads", "--scale", 16, "--seed", 9, "-o", elsewhere / "roads.gr")
        result = run("sssp", "roads.gr", "--source", 1, "--json", ranks=2, cwd=self.directory,
                     wrapper=on_rank(1, "cd elsewhere"), code=None)
        self.assert_exact_or_explained(result, 2, "roads.gr")

    def test_one_rank_runs_out_of_memory(self):
        output = self.directory / "large.hsg"
        refusal("generate", "uniform", "--scale", 21, "-o", output, code=1, saying=["memory"],
                ranks=3, threads=1, wrapper=on_rank(1, "ulimit -d 100000"))
        self.assertFalse(output.exists())


if __name__ == "__main__":
    main()
