"""MPI fails, or the process stops, on one rank and at a chosen call."""

import itertools
import os
import select
import signal

from hsmq_test import BUILD, FULL, Case, Launch, main, on_rank, run

CALLS = ("Comm_dup", "Allreduce", "Iallreduce", "Ibcast", "Ibarrier", "Iscan", "Ialltoall",
         "Iallgather", "Isend", "Irecv", "Test", "Rput", "Rget")
SAMPLE = {"Comm_dup": [1, 2], "Iallreduce": [1, 30, 60]}


def faulty(rank, call, at, more=""):
    library = BUILD / "tests" / "machine" / "libfaulty_mpi.so"
    return on_rank(rank, f"export LD_PRELOAD={library} FAULTY_CALL={call} FAULTY_AT={at} {more}")


class FaultyMpi(Case):
    def setUp(self):
        super().setUp()
        self.graph, self.output = self.directory / "roads.txt", self.directory / "distances"
        run("generate", "roads", "--scale", 9, "-o", self.graph)
        self.line = ("sssp", self.graph, "--partitioner", "hash", "--transport", "rma", "--verify",
                     "-o", self.output)

    def struck(self, rank, call, at):
        """Checks the end of a run, if it gets as far as that call."""
        result = run(*self.line, ranks=2, threads=1, wrapper=faulty(rank, call, at), code=None,
                     timeout=60)
        if "faulty: struck" not in result.stderr:
            self.assertEqual(result.code, 0, result)
            return False
        self.assertEqual((result.code, len(result.errors)), (1, 1), result)
        self.assertRegex(result.errors[0], f"rank {rank} .*MPI failed")
        # After a one-sided call fails, a run may still end by the waves that all ranks are in.
        self.assertNotRegex(result.stderr, r"(?<!Iallreduce) was called afterwards"
                            if call.startswith("R") else "afterwards")
        return True

    def test_a_failure_ends_the_launch_with_one_message(self):
        strikes = 0
        for number, call in enumerate(CALLS):
            growing = (1 + at * at // 4 for at in itertools.count(1))
            for at in growing if FULL else SAMPLE.get(call, [1]):
                if not self.struck((number + at) % 2, call, at):
                    break
                strikes += 1
        self.assertGreaterEqual(strikes, 9)

    def watchdog_speaks(self, rank, call, *line):
        launch = Launch(*line, "--watchdog", 0.2, "--quiet", ranks=2, threads=1,
                        wrapper=faulty(rank, call, 1, "FAULTY_STOP=1"))
        self.addCleanup(launch.kill)
        errors, said = launch.process.stderr.fileno(), b""
        while f"rank {1 - rank} has waited".encode() not in said.partition(b"struck")[2]:
            self.assertTrue(select.select([errors], [], [], 60)[0], said)
            more = os.read(errors, 4096)
            self.assertTrue(more, said)
            said += more
        os.kill(launch.rank_process(rank), signal.SIGCONT)
        self.assertEqual(launch.finish().code, 0)

    def test_the_watchdog_speaks_while_loading(self):
        self.watchdog_speaks(1, "Ialltoall", *self.line)
        self.watchdog_speaks(0, "Ialltoall", "convert", self.graph, self.directory / "roads.hsg")

    def test_the_watchdog_speaks_while_writing(self):
        self.watchdog_speaks(0, "fsync", *self.line)


if __name__ == "__main__":
    main()
