"""Runs of many queries that are signalled, stopped or killed, and then resumed."""

import gzip
import os
import select
import shutil
import signal
import time
from pathlib import Path

from hsmq_test import FULL, Case, Launch, main, refusal, report, run

OLD = "an earlier result\n"
QUERIES = 200
STORED = Path(__file__).parent / "stored"


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "the run never got there"
        time.sleep(0.002)


class ManyQueries(Case):
    def setUp(self):
        super().setUp()
        self.graph = self.directory / "roads.hsg"
        run("generate", "roads", "--scale", 8, "-o", self.graph)
        self.sources = self.write("sources.txt", "".join(f"{v}\n" for v in range(QUERIES)))
        self.question = ("sssp", self.graph, "--sources", self.sources)
        self.choose_output("dist.tsv")

    def choose_output(self, name):
        self.output = self.write(name, OLD)
        self.journal = self.directory / f"{name}.resume"
        self.line = (*self.question, "-o", self.output)

    def start(self, *options, ranks, trials=None, outer=()):
        """Returns a run that has finished a query, and whose trials keep it busy for long."""
        self.output.write_text(OLD)
        trials = trials or (1000 if ranks == 1 else 50)
        launch = Launch(*self.line, "--trials", trials, *options, ranks=ranks, threads=2,
                        outer=outer)
        self.addCleanup(launch.kill)
        wait_until(lambda: self.journal.exists() and self.journal.stat().st_size > 150)
        return launch

    def assert_right_output(self):
        found = self.output.read_bytes()
        found = gzip.decompress(found) if self.output.suffix == ".gz" else found
        self.assertTrue(found.decode() == run(*self.question, "-o", "-").stdout)
        self.assertEqual(list(self.directory.glob(f"{self.output.name}.*")), [])

    def assert_resumes(self, ranks=1):
        self.assertEqual(self.output.read_text(), OLD)
        facts = report(*self.line, "--resume", ranks=ranks)
        self.assertIn(facts["resumed_queries"], range(1, QUERIES))
        self.assertEqual([query["distance_sum"] for query in facts["queries"]],
                         [query["distance_sum"] for query in report(*self.question)["queries"]])
        self.assert_right_output()

    def assert_orderly_end(self, launch, number):
        result = launch.finish(timeout=30)
        self.assertEqual((result.code, len(result.errors)), (1, 1), result)
        self.assertRegex(result.errors[0], f"{number.name}: .*--resume")


class Signals(ManyQueries):
    def test_a_signal_to_any_one_rank_ends_all(self):
        numbers = (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1, signal.SIGUSR2, signal.SIGXCPU,
                   signal.SIGHUP)
        for index, number in enumerate(numbers):
            for ranks in (1, 3) if FULL else (1 + 2 * (index % 2),):
                with self.subTest(signal=number.name, ranks=ranks):
                    # A suite under nohup would pass on an ignored SIGHUP, which hsmq respects.
                    self.addCleanup(signal.signal, number, signal.signal(number, signal.SIG_DFL))
                    launch = self.start(ranks=ranks)
                    os.kill(launch.rank_process(ranks - 1), number)
                    self.assert_orderly_end(launch, number)
                    self.assert_resumes()

    def test_the_launcher_passes_on_slurms_warning(self):
        launch = self.start(ranks=2)
        launch.process.send_signal(signal.SIGUSR1)
        self.assert_orderly_end(launch, signal.SIGUSR1)
        self.assert_resumes(ranks=3)

    def test_the_launcher_is_terminated(self):
        launch = self.start(ranks=2)
        launch.process.terminate()
        self.assertNotEqual(launch.finish(timeout=30).code, 0)
        self.assert_resumes()

    def test_a_killed_rank(self):
        for victim, name in [(0, "dist.tsv"), (2, "dist.tsv.gz")]:
            self.choose_output(name)
            launch = self.start(ranks=3)
            os.kill(launch.rank_process(victim), signal.SIGKILL)
            self.assertNotEqual(launch.finish(timeout=30).code, 0)
            self.assert_resumes()

    def test_a_rank_that_is_stopped_for_a_while(self):
        for transport in ("auto", "rma"):
            launch = self.start("--transport", transport, "--verify", ranks=3, trials=2)
            sleeper = launch.rank_process(1)
            os.kill(sleeper, signal.SIGSTOP)
            time.sleep(0.7)
            os.kill(sleeper, signal.SIGCONT)
            result = launch.finish()
            self.assertEqual(result.code, 0, result)
            self.assert_right_output()

    def test_the_watchdog_speaks_while_a_rank_is_stopped(self):
        launch = self.start("--teams", 1, "--watchdog", 0.05, "--partitioner", "hash", "--quiet",
                            ranks=2, trials=500)
        sleeper, errors, said = launch.rank_process(1), launch.process.stderr.fileno(), bytearray()

        def rank_0_speaks():
            """It has no cause to if the stop falls between two runs."""
            os.kill(sleeper, signal.SIGSTOP)
            while select.select([errors], [], [], 0.2)[0] and not spoke():
                more = os.read(errors, 4096)
                self.assertTrue(more, "the run has ended")
                said.extend(more)
            os.kill(sleeper, signal.SIGCONT)
            return spoke()

        def spoke():
            return b"hsmq: warning: rank 0 has finished no task" in said

        wait_until(rank_0_speaks)
        launch.kill()
        launch.finish()
        self.assertRegex(said.decode(), r"\d of 2 workers hold tasks")

    def test_a_signal_ends_a_run_with_a_rank_stopped_for_good(self):
        launch = self.start(ranks=2)
        os.kill(launch.rank_process(1), signal.SIGSTOP)
        os.kill(launch.rank_process(0), signal.SIGTERM)
        result = launch.finish(timeout=30)
        self.assertEqual((result.code, len(result.errors)), (1, 1), result)
        self.assert_resumes()

    def test_a_signal_while_reading(self):
        pipe = self.directory / "pipe"
        os.mkfifo(pipe)
        launch = Launch("sssp", pipe, "-o", self.output)
        with open(pipe, "wb", buffering=0) as writer, self.assertRaises(BrokenPipeError):
            launch.process.terminate()
            while True:
                writer.write(b"1 2\n" * 10000)
        result = launch.finish()
        self.assertEqual((result.code, len(result.errors)), (1, 1), result)
        self.assertEqual(self.output.read_text(), OLD)

    def test_a_signal_while_partitioning(self):
        run("generate", "roads", "--scale", 18, "-o", self.graph)
        launch = Launch("partition", self.graph, "--parts", 4000, "-o", self.output)
        self.assertIn(b"metis", launch.process.stderr.readline())
        time.sleep(0.2)  # so that it mostly meets METIS, which traps SIGTERM itself
        launch.process.terminate()
        result = launch.finish(timeout=30)
        self.assertEqual((result.code, len(result.errors)), (1, 1), result)
        self.assertIn("SIGTERM", result.errors[0])
        self.assertEqual(self.output.read_text(), OLD)


class Resuming(ManyQueries):
    def interrupt(self, *options):
        launch = self.start(*options, ranks=1)
        launch.process.terminate()
        launch.finish()

    def test_after_a_full_disk(self):
        refusal(*self.line, code=1, saying=["too large", "--resume"],
                wrapper=["prlimit", "--fsize=50000"])
        self.assert_resumes()

    def test_a_torn_last_entry_is_done_again(self):
        self.interrupt("--teams", 1)  # whose entries count one by one
        self.journal.write_bytes(self.journal.read_bytes()[:-9] + b"\xff" * 80)
        self.assert_resumes()

    def test_another_question_is_refused_and_changes_nothing(self):
        self.interrupt()
        for change in (["--parents"], ["--random-weights", "1:9"],
                       ["--sources", self.write("others.txt", "1\n0\n")]):
            refusal(*self.line, *change, "--resume", saying=["another graph, other queries"])
        self.assert_resumes()

    def test_lost_results_are_noticed(self):
        self.interrupt()
        os.truncate(f"{self.output}.partial", 10)
        refusal(*self.line, "--resume", saying=["cut short", "without --resume"])
        self.assertIn("starting over", run(*self.line).stderr)
        self.assert_right_output()

    def test_two_runs_cannot_share_an_output(self):
        launch = self.start(ranks=1, trials=3000)
        refusal(*self.line, "--resume", saying=["another run"])
        launch.kill()
        launch.finish()
        self.assert_resumes()

    def test_with_nothing_kept_it_starts_from_the_beginning(self):
        self.assertEqual(report(*self.line, "--resume")["resumed_queries"], 0)
        self.assert_right_output()
        refusal(*self.question, "--resume", saying=["-o"])

    def test_the_files_of_version_1_still_resume(self):
        shutil.copytree(STORED, self.directory / "stored")
        facts = report("sssp", "graph.gr", "--sources", "sources.txt", "--resume", "-o", "dist.tsv",
                       cwd=self.directory / "stored")
        self.assertEqual(facts["resumed_queries"], 2)
        self.assertEqual((self.directory / "stored" / "dist.tsv").read_text(),
                         run("sssp", "graph.gr", "--sources", "sources.txt", "-o", "-",
                             cwd=STORED).stdout)


if __name__ == "__main__":
    main()
