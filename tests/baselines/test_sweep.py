"""hsmq sweep: its grid, its table, resuming, and the scripts that build on it."""

import csv
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

from hsmq_test import (FULL, ROOT, SCHEDULERS, TIMEOUT, Case, Launch, main, refusal, report, run,
                       shared)
from oracles import dijkstra, random_arcs, unweighted

STORED = Path(__file__).with_name("sweep_format_1.csv")


class Sweep(Case):
    def setUp(self):
        super().setUp()
        self.arcs = random_arcs(1, 400, 2000, 1, 1000)
        self.graph = self.write_dimacs(400, self.arcs)
        self.table = self.directory / "sweep.csv"

    def sweep(self, *options, **launch):
        return report("sweep", self.graph, *options, "-o", self.table, **launch)

    def rows(self):
        return list(csv.DictReader(self.table.read_text().splitlines()))

    def test_every_application_and_scheduler_on_one_rank_and_on_three(self):
        distances = dijkstra(self.arcs, 5)
        answers = {"sssp": {str(sum(distances.values()))}, "astar": {str(distances[9])},
                   "bfs": {str(sum(dijkstra(unweighted(self.arcs), 5).values()))}}
        ends = {"sssp": ["--source", 5], "bfs": ["--source", 5], "mst": [],
                "astar": ["--source", 5, "--target", 9]}
        for ranks in (1, 3):
            for app, options in ends.items():
                self.sweep("--app", app, *options, "--scheduler", ",".join(SCHEDULERS),
                           ranks=ranks, threads=2)
        for app in ends:
            rows = [row for row in self.rows() if row["app"] == app]
            self.assertEqual([row["scheduler"] for row in rows], [*SCHEDULERS] * 2)
            self.assertEqual({row["answer"] for row in rows}, answers.get(app, {rows[0]["answer"]}))
            self.assertEqual(len({row["input"] for row in rows}), 1)

    def test_a_knob_varies_only_where_it_is_heeded_and_has_its_effect(self):
        self.sweep("--scheduler", "smq-heap,obim", "--delta", "0,20", "--steal-prob", "default,1/8",
                   "--threads", 1, "--trials", 2)
        rows = self.rows()
        self.assertEqual([(row["trial"], row["scheduler"], row["steal_prob"], row["delta"])
                          for row in rows],
                         [(trial, *point) for trial in "12" for point in (
                             ("smq-heap", "", ""), ("smq-heap", "0.125", ""),
                             ("obim", "", "0"), ("obim", "", "20"))])
        self.assertEqual(float(rows[2]["work_increase"]), 1)
        self.assertGreater(float(rows[3]["work_increase"]), 1.2)

    def test_resumes_after_a_signal_and_after_half_a_row(self):
        options = ("--scheduler", "smq,mq", "--threads", "1,2")
        launch = Launch("sweep", self.graph, *options, "--trials", 100000, "-o", self.table)
        deadline = time.monotonic() + TIMEOUT
        while time.monotonic() < deadline and not (self.table.exists() and len(self.rows()) > 5):
            time.sleep(0.01)
        try:
            refusal("sweep", self.graph, "-o", self.table, saying=["another sweep"])
        finally:
            launch.process.send_signal(signal.SIGINT)
        self.assertEqual(launch.finish().code, 1)
        kept = self.table.read_text().splitlines(keepends=True)[:6]
        self.table.write_text("".join(kept)[:-20])
        resumed = self.sweep(*options, "--trials", 3)
        self.assertEqual((resumed["runs"], resumed["restored_runs"]), (12, 4))
        self.assertTrue(self.table.read_text().startswith("".join(kept[:5])))
        self.assertEqual(len({(r["trial"], r["scheduler"], r["threads"]) for r in self.rows()}), 12)
        again = self.sweep(*options, "--trials", 3)
        self.assertEqual((again["restored_runs"], len(self.rows())), (12, 12))
        self.assertAlmostEqual(again["points"][3]["median_seconds"],
                               resumed["points"][3]["median_seconds"], places=8)

    def test_a_changed_graph_is_run_anew(self):
        self.sweep()
        self.write_dimacs(400, self.arcs[1:])
        self.assertEqual(self.sweep()["restored_runs"], 0)

    def test_a_different_answer_fails(self):
        self.sweep()
        answer = self.rows()[0]["answer"]
        self.table.write_text(self.table.read_text().replace(f",{answer},", ",1,"))
        refusal("sweep", self.graph, "--trials", 2, "-o", self.table, code=3, saying=[answer])

    def test_a_table_of_the_first_format_resumes(self):
        shutil.copy(STORED, self.table)
        self.graph = self.write_dimacs(3, [(1, 2, 5), (2, 3, 7)])
        self.assertEqual(self.sweep("--scheduler", "smq,mq", "--trials", 2, "--threads", 1)
                         ["restored_runs"], 2)
        self.assertEqual([row["answer"] for row in self.rows()], ["17"] * 4)
        self.assertTrue(all(None not in row and None not in row.values() for row in self.rows()))

    def test_names_stay_text(self):
        self.graph = self.graph.rename(self.directory / '=a,"b".gr')
        self.sweep()
        self.assertEqual(self.rows()[0]["graph"], '\'=a,"b".gr')
        self.assertEqual(self.sweep()["restored_runs"], 1)

    def test_standard_output(self):
        self.assertEqual(len(run("sweep", self.graph, "-o", "-").stdout.splitlines()), 2)

    def test_refusals(self):
        for options, saying in ((("--scheduler", "smq,fifo"), "fifo"), (("--threads", "1,"), "1,"),
                                (("--steal-prob", "1/8,0.125"), "twice"),
                                (("--app", "astar"), "--target"), (("--source", 401), "401"),
                                (("-o", self.directory / "no" / "such.csv"), "such.csv")):
            refusal("sweep", self.graph, *options, saying=[saying])
        refusal("sweep", self.graph, "-o", "/dev/full", code=1, saying=["/dev/full"], ranks=2)
        other = self.write("other.csv", "someone,else")
        refusal("sweep", self.graph, "-o", other, saying=["not the table"], ranks=2)
        self.assertEqual(other.read_text(), "someone,else")


class PublicGraphs(Case):
    def test_every_scheduler_gives_the_known_sums(self):
        roads = (shared("roads/USA-road-d.NY.gr.gz"), 100001)
        social = (shared("social/soc-Slashdot0902.txt.gz"), 0)
        cases = [(roads, "sssp", 130656715456), (social, "bfs", 259462),
                 (roads, "bfs", 74486588), (social, "sssp", 259462)]
        for (graph, source), app, total in cases if FULL else cases[:2]:
            for ranks in (1, 3):
                table = run("sweep", graph, "--app", app, "--source", source, "--scheduler",
                            ",".join(SCHEDULERS), "-o", "-", ranks=ranks, threads=2).stdout
                self.assertEqual([row["answer"] for row in csv.DictReader(table.splitlines())],
                                 [str(total)] * len(SCHEDULERS))


class Paper(Case):
    def test_one_command_redoes_the_comparison(self):
        done = subprocess.run([sys.executable, "-B", ROOT / "jobs" / "paper.py", self.directory,
                               "--scale", "8", "--threads", "2", "--trials", "1", "--rounds", "8"],
                              capture_output=True, text=True, timeout=2 * TIMEOUT)
        self.assertEqual(done.returncode, 0, done.stderr)
        one_node = len(list(Path("/sys/devices/system/node").glob("node[0-9]*"))) < 2
        self.assertFalse(one_node and list(self.directory.glob("numa.*")))
        for figure in ("scaling", "stealing", "ranks"):
            self.assertEqual((self.directory / f"{figure}.png").read_bytes()[1:4], b"PNG")
        rows = {cells[0]: cells[1:] for line in done.stdout.splitlines() if line.startswith("|")
                for cells in [line.strip("| ").split(" | ")]}
        self.assertLessEqual({*SCHEDULERS, "smq-heap tuned", "mq tuned", "obim tuned",
                              "pmod tuned"}, set(rows))
        self.assertEqual([cell.split()[0] for cell in rows["mq"]], ["1.00"] * 6)


if __name__ == "__main__":
    main()
