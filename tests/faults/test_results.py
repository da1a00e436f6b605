"""Results that are damaged while they wait for --resume, or that would destroy an input."""

import os
import shutil
import tarfile
from pathlib import Path

from hsmq_test import Case, main, refusal, report, run
from test_signals import QUERIES, STORED, ManyQueries

RANKS = 1, 3


class Kept(ManyQueries):
    def fill_the_disk(self, limit=50000):
        """Leaves some queries finished."""
        refusal(*self.line, code=1, saying=["--resume"], wrapper=["prlimit", f"--fsize={limit}"])
        return Path(f"{self.output.resolve()}.partial")

    def test_changed_results_are_done_again(self):
        for ranks, damage in zip(RANKS, (b"7", bytes(4096))):
            partial = self.fill_the_disk()
            data = partial.read_bytes()
            start = data.index(b"\n5\t0\t") + 1
            partial.write_bytes(data[:start] + damage + data[start + len(damage):])
            result = run(*self.line, "--resume", "--json", ranks=ranks, threads=1)
            self.assertIn(result.report["resumed_queries"], range(6))
            self.assertIn("is damaged", result.stderr)
            self.assert_right_output()

    def test_the_same_arcs_under_other_ids_are_refused(self):
        for ranks, (first, last, other) in zip(RANKS, ((1000, 9000, 9001), ("v0", "end", "End"))):
            def write_path(end):
                ids = [first, *(f"{first}{i}" for i in range(10, 99)), f"{first}{end}"]
                return self.write_arcs(zip(ids, ids[1:]))

            self.sources.write_text(f"{first}\n" * QUERIES)
            self.line = "bfs", write_path(last), "--sources", self.sources, "-o", self.output
            self.fill_the_disk()
            write_path(other)
            refusal(*self.line, "--resume", saying=["other ids"], ranks=ranks, threads=1)
            write_path(last)
            self.assertTrue(report(*self.line, "--resume", ranks=ranks,
                                   threads=1)["resumed_queries"])

    def test_a_second_run_through_a_link_is_refused(self):
        link = self.directory / "link"
        link.symlink_to(self.output.name)
        launch = self.start(ranks=1, trials=3000)
        for ranks, question in zip(RANKS, (("bfs", self.graph), self.question)):
            refusal(*question, "-o", link, saying=["another run"], ranks=ranks, threads=1)
        launch.kill()
        launch.finish()
        self.line = *self.question, "-o", link
        self.assert_resumes()

    def test_a_kill_after_the_last_rename(self):
        for ranks, name in zip(RANKS, ("packed.gz", "dist.tsv")):
            self.choose_output(name)
            self.fill_the_disk()
            listed = self.journal.read_bytes()
            run(*self.line, "--resume")
            self.journal.write_bytes(listed)
            self.assertTrue(report(*self.line, "--resume", ranks=ranks,
                                   threads=1)["resumed_queries"])
            self.assert_right_output()

    def test_another_output_is_not_taken_for_lost_results(self):
        self.fill_the_disk().unlink()
        self.output.write_text("9" * 50000)
        self.assertEqual(report(*self.line, "--resume")["resumed_queries"], 0)
        self.assert_right_output()


class Stored(Case):
    def resume(self, version, change=lambda place: None, output="dist.tsv"):
        place = shutil.copytree(STORED, self.directory / str(len(os.listdir(self.directory))))
        if version > 1:
            shutil.copy(place / f"version-{version}.resume", place / "dist.tsv.resume")
        change(place)
        question = "sssp", "graph.gr", "--sources", "sources.txt", "-o"
        facts = report(*question, output, "--resume", cwd=place)
        self.assertEqual((place / "dist.tsv").read_text(), run(*question, "-", cwd=place).stdout)
        return facts["resumed_queries"]

    def test_version_2_resumes(self):
        self.assertEqual(self.resume(2), 2)

    def test_version_1_survives_what_it_can_notice(self):
        def zero(place):
            data = (place / "dist.tsv.partial").read_bytes()
            (place / "dist.tsv.partial").write_bytes(data[:20] + bytes(9) + data[29:])

        def link(place):
            (place / "link").symlink_to("dist.tsv")
            (place / "dist.tsv.resume").rename(place / "link.resume")

        self.assertEqual(self.resume(1, zero), 1)
        self.assertEqual(self.resume(1, link, "link"), 2)
        self.assertEqual(self.resume(1, lambda place: (place / "dist.tsv.partial").unlink()), 0)


class Inputs(Case):
    def test_no_output_may_be_an_input(self):
        for name in "g.txt", "g.e", "edges", "out.partial":
            self.write(name, "1 2\n")
        for name in "g.v", "out.resume", "sources":
            self.write(name, "1\n2\n")
        self.write("g.properties", "graph.g.vertex-file = g.v\ngraph.g.edge-file = edges\n"
                                   "graph.g.directed = true\n")
        with tarfile.open(self.directory / "packed", "w") as archive:
            archive.add(self.directory / "g.txt", "g.txt")
        (self.directory / "link").symlink_to("new")
        os.link(self.directory / "g.txt", self.directory / "twin")

        def snapshot():
            return {path: path.exists() and path.read_bytes() for path in self.directory.iterdir()}

        before = snapshot()
        for number, line in enumerate((
                "sssp packed/g.txt -o packed", "convert packed/g.txt packed --to csv",
                "sssp g.e -o g.v", "sssp g.v -o ./g.properties", "sssp g.properties -o edges",
                "sssp out.partial --sources sources -o out", "sssp g.txt -o twin",
                "sssp g.txt --sources out.resume -o out", "sssp g.txt -o a --trace ./a",
                "sssp g.txt -o new --trace link", "sssp g.txt -o a --trace a.partial")):
            with self.subTest(line):
                refusal(*line.split(), saying=["would overwrite"], cwd=self.directory,
                        ranks=RANKS[number % 2], threads=1)
        for ranks in RANKS:
            refusal("sssp", "-", "-o", "g.txt", saying=["would overwrite"], cwd=self.directory,
                    outer=["sh", "-c", 'exec "$@" <g.txt', "sh"], ranks=ranks, threads=1)
        self.assertEqual(snapshot(), before)

    def test_an_unknown_id_is_reported_with_its_line(self):
        graph = self.write_arcs([(1, 2), (2, 3)])
        sources = self.write("sources", "# first\n1\n\n7\n")
        pairs = self.write("pairs", "source,target\n1,2\n2,7\n")
        for ranks in RANKS:
            refusal("bfs", graph, "--sources", sources, saying=[f"{sources}: line 4:", "'7'"],
                    ranks=ranks, threads=1)
            refusal("astar", graph, "--queries", pairs, saying=[f"{pairs}: line 3:", "'7'"],
                    ranks=ranks, threads=1)


if __name__ == "__main__":
    main()
