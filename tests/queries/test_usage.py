"""How many teams there are, what is refused, and stopping among teams."""

import os
import signal
import time

from hsmq_test import Case, Launch, main, refusal, report, run


class Usage(Case):
    def setUp(self):
        super().setUp()
        self.graph = self.directory / "roads.hsg"
        run("generate", "roads", "--scale", 12, "-o", self.graph)

    def listing(self, count, name="sources.txt"):
        return self.write(name, "".join(f"{i * 37 % 4096}\n" for i in range(count)))

    def test_teams_follow_the_queries_and_the_workers(self):
        for count, ranks, threads, wish, teams in [(7, 1, 2, "auto", 1), (8, 1, 4, "auto", 2),
                                                   (12, 2, 2, "auto", 3), (3, 1, 4, 9, 3),
                                                   (99, 1, 2, 1, 1)]:
            facts = report("bfs", self.graph, "--sources", self.listing(count), "--teams", wish,
                           "--trials", 2, ranks=ranks, threads=threads)
            self.assertEqual((facts["teams"], len(facts["trial_seconds"])), (teams, 2))
            self.assertEqual(facts["reached"], sum(q["reached"] for q in facts["queries"]))
            self.assertGreaterEqual(facts["tasks"], facts["reached"])

    def test_bad_queries_are_refused(self):
        unknown, empty = self.write("unknown.txt", "1\n5000\n"), self.write("empty.txt", "")
        sources = ["--sources", self.listing(9)]
        for words, saying in [(["sssp", "--targets", unknown], "unknown.txt"),
                              (["sssp", "--targets", empty], "empty.txt"),
                              (["sssp", "--limit", "-1"], "--limit takes a number from 0"),
                              (["bfs", "--nearest"], "--sources FILE"),
                              (["bfs", *sources, "--teams", 0], "auto or a whole number"),
                              (["bfs", *sources, "--teams", 2, "--breakdown"], "one team"),
                              (["centrality"], "--measure"),
                              (["centrality", "--measure", "closeness", "--sources", unknown],
                               "5000"),
                              (["centrality", "--measure", "closeness", *sources, "--samples", 3],
                               "--samples")]:
            refusal(words[0], self.graph, *words[1:], saying=[saying])

    def test_a_failing_query_ends_all_teams(self):
        heavy = self.write_arcs([(0, 1, 1)] + [(v, v + 1, 2**63 - 1) for v in (2, 3, 4)])
        sources = self.write("sources.txt", "0\n" * 20 + "2\n" + "0\n" * 20)
        refusal("sssp", heavy, "--sources", sources, ranks=2, threads=2, saying=["too large"])

    def test_teams_stop_on_a_signal_and_others_resume(self):
        result, whole = self.directory / "result.tsv", self.directory / "whole.tsv"
        words = ["sssp", self.graph, "--sources", self.listing(300), "--targets",
                 self.listing(5, "targets.txt")]
        launch = Launch(*words, "--trials", 200, "-o", result, ranks=2, threads=2)
        partial = self.directory / "result.tsv.partial"
        while not (partial.exists() and partial.stat().st_size > 400):
            self.assertIsNone(launch.process.poll())
            time.sleep(0.01)
        os.kill(launch.rank_process(1), signal.SIGTERM)
        self.assertIn("--resume carries on", launch.finish().stderr)

        refusal(*words, "--limit", 5, "--resume", "-o", result)
        self.assertIn(report(*words, "--resume", "-o", result, threads=3)["resumed_queries"],
                      range(1, 300))
        run(*words, "--teams", 1, "-o", whole)
        self.assertEqual(result.read_text(), whole.read_text())


if __name__ == "__main__":
    main()
