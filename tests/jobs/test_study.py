"""Scaling studies without Slurm; tests/rigs submits them to one."""

import csv
import json
import os
import shutil
import sys
from pathlib import Path

from hsmq_test import HSMQ, ROOT, Case, main, report, run

JOBS = ROOT / "jobs"
ONE_CORE = {"HSMQ": str(HSMQ), "HSMQ_RANKS_PER_NODE": "1", "HSMQ_CORES_PER_RANK": "1"}
sys.path.append(str(JOBS))


class Study(Case):
    def strong(self, *arguments, script="strong.sh", ranks=1, plots=False, **launch):
        """Plots take seconds, so most tests hide matplotlib."""
        self.write("matplotlib.py", "raise ImportError")
        return run("study", *arguments, program=JOBS / script, cwd=self.directory,
                   env={**ONE_CORE, "HSMQ_RANKS_PER_NODE": str(ranks),
                        "PYTHONPATH": "" if plots else str(self.directory)}, **launch)

    def need_two_cores(self):
        if report("doctor")["threads"] < 2:
            self.skipTest("the job scripts bind each rank to a core of its own")

    def rows(self, name="results.csv"):
        with (self.directory / "study" / name).open() as file:
            return list(csv.DictReader(file))

    def test_shapes_fill_a_socket_then_a_node_then_the_job(self):
        from study import Shape, shapes_up_to
        self.assertEqual(" ".join(map(str, shapes_up_to(Shape(5, 2, 6)))),
                         "1x1x1 1x1x2 1x1x4 1x1x6 1x2x6 2x2x6 4x2x6 5x2x6")
        self.assertEqual(shapes_up_to(Shape(1, 1, 1)), [Shape(1, 1, 1)])

    def test_a_failed_study_can_be_corrected_but_a_begun_one_not_changed(self):
        self.assertIn("absent.txt", self.strong("mst", "absent.txt", code=2).errors[0])
        graph = self.write_arcs([(1, 2, 3), (2, 3, 4)])
        self.strong("mst", graph)
        self.assertEqual([(row["vertices"], row["speedup"]) for row in self.rows()], [("3", "1.0")])
        self.assertIn("holds another study", self.strong("sssp", graph, code=2).stderr)

    def test_a_stored_study_of_format_1_resumes(self):
        shutil.copytree(Path(__file__).with_name("study-format-1"), self.directory / "study")
        self.assertIn("already done", self.strong("sssp", "roads.gr", plots=True).stdout)
        one, two = self.rows()
        speedup = float(one["seconds"]) / float(two["seconds"])
        self.assertAlmostEqual(float(two["speedup"]), speedup)
        self.assertAlmostEqual(float(two["efficiency"]), speedup / 2)

    def test_a_study_of_format_1_takes_new_points_of_its_own_graph_alone(self):
        shutil.copytree(Path(__file__).with_name("study-format-1"), self.directory / "study")
        point = self.directory / "study" / "points" / "1x1x1.json"
        point.unlink()
        run("generate", "roads", "--scale", 16, "--seed", 1, "-o", self.directory / "roads.gr")
        self.assertIn("graph has changed", self.strong("sssp", "roads.gr", code=2).stderr)
        self.assertFalse(point.exists())
        run("generate", "roads", "--scale", 16, "-o", self.directory / "roads.gr")
        self.strong("sssp", "roads.gr")
        self.assertEqual([row["sources"] for row in self.rows()], ["1", "1"])

    def test_a_stored_study_of_format_2_opens(self):
        shutil.copytree(Path(__file__).with_name("study-format-2"), self.directory / "study")
        self.assertIn("already done", self.strong("sssp", "roads.hsg", "--samples", 2).stdout)
        self.assertEqual([(row["cores"], row["rank"]) for row in self.rows("ranks.csv")],
                         [("1", "0"), ("2", "0"), ("2", "1")])
        path = self.directory / "study" / "study.json"
        path.write_text(json.dumps({**json.loads(path.read_text()), "format": 3}))
        self.assertIn("later release",
                      self.strong("sssp", "roads.hsg", "--samples", 2, code=2).stderr)

    def test_changed_inputs_are_refused_and_touched_ones_are_not(self):
        graph, sources = self.write_arcs([(1, 2, 3), (2, 3, 4)]), self.write("sources", "1\n")
        line = ("sssp", graph, f"--sources={sources}")
        self.strong(*line)
        for path, old, new in (graph, "4", "5"), (sources, "1", "2"):
            text, facts = path.read_text(), path.stat()
            path.write_text(text.replace(old, new))
            os.utime(path, ns=(facts.st_atime_ns, facts.st_mtime_ns))
            self.assertIn(f"{path} has changed", self.strong(*line, code=2).stderr)
            path.write_text(text)
        self.assertIn("already done", self.strong(*line).stdout)

    def test_a_report_has_sources_ranks_teps_and_plots(self):
        self.need_two_cores()
        self.write_arcs([(v, (v + 1) % 100) for v in range(100)] + [(100, 100)])
        self.strong("bfs", "graph.txt", "--partitioner", "hash", ranks=2, plots=True)
        one, two = self.rows()
        for row in one, two:
            self.assertEqual(row["sources"], "8")
            self.assertAlmostEqual(float(row["teps"]) * float(row["seconds"]), 8 * 100)
            self.assertLessEqual(float(row["teps_low"]), float(row["teps"]))
            self.assertLessEqual(float(row["teps"]), float(row["teps_high"]))
        self.assertEqual(float(one["cut_share"]), 0)
        self.assertGreater(float(two["cut_share"]), 0.3)
        self.assertEqual(sum(int(row["arcs"]) for row in self.rows("ranks.csv")), 2 * 101)
        self.assertRegex((self.directory / "study" / "scaling.pdf").read_bytes(),
                         rb"(?s)^%PDF.*/Count 2 ")

    def test_graph500_grows_with_the_cores(self):
        self.need_two_cores()
        self.strong("graph500", 7, "--roots", 4, "--kernel", "bfs", script="weak.sh", ranks=2)
        points = sorted((self.directory / "study" / "points").iterdir())
        runs = [json.loads(path.read_text())["run"] for path in points]
        self.assertEqual([facts["SCALE"] for facts in runs], [7, 8])
        self.assertEqual([float(row["teps"]) for row in self.rows()],
                         [facts["bfs_harmonic_mean_TEPS"] for facts in runs])


def point(seconds, *changes):
    """A search that takes a second on one core, on ranks of one thread that differ from a fair
    share of it as given."""
    count = len(changes)
    fair = {"threads": 1, "cut_arcs": 0, "reached_arcs": 1000 / count, "tasks": 100 / count,
            "stale_tasks": 0, "remote_tasks": 0, "scanned_arcs": 1000 / count,
            "worker_seconds": seconds, "idle_seconds": 0, "network_seconds": 0, "held_seconds": 0}
    return {"nodes": count, "run": {
        "command": "sssp", "ranks": count, "threads": 1, "vertices": 100, "arcs": 1000,
        "trial_seconds": [seconds], "load_seconds": 0, "partition_seconds": 0, "peak_rss_bytes": 0,
        "breakdown_seconds": {"work": 1, "stealing": 0, "mpi": 0, "idle": 0},
        "per_rank": [{**fair, **change} for change in changes]}}


class Verdicts(Case):
    def check(self, verdict, loss, seconds, first, second=None):
        from study_figures import LOSSES, tabulate
        row = tabulate([point(1, {}), point(seconds, first, second or first)])[1]
        self.assertRegex(row["loses_to"], f"^{verdict}")
        for name in LOSSES:
            self.assertAlmostEqual(row[f"{name}_loss"], 0.5 if name == loss else 0, msg=name)

    def test_each_cause_is_told_from_the_others(self):
        self.check("$", None, 0.5, {})
        self.check("waiting for the network", "network", 1, {"network_seconds": 0.5})
        self.check("an empty frontier", "frontier", 1, {"idle_seconds": 0.5, "cut_arcs": 200})
        self.check("repeated work", "repeated", 1, {"tasks": 100})
        self.check("repeated work", "repeated", 1, {"scanned_arcs": 1000})
        self.check("repeated work", "repeated", 1, {"held_seconds": 0.5})
        self.check("a bad cut: the ranks' work is uneven", "cut", 1, {}, {"idle_seconds": 1})
        self.check("a bad cut: 40%", "network", 1, {"network_seconds": 0.5, "cut_arcs": 200})
        self.check("slower work", "other", 1, {})


if __name__ == "__main__":
    main()
