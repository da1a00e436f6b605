"""Kills a counting search at random moments, and resumes it on other ranks and threads."""

import itertools
import os
import random
import signal
import time

from hsmq_test import BUILD, FULL, Case, Launch, main

PROGRAM = BUILD / "tests" / "search" / "counted_tree"
KILLS = 200 if FULL else 8

# Where a killed MPI leaves its files.
SCRATCH = "TMPDIR", "OMPI_MCA_btl_vader_backing_directory", "OMPI_MCA_osc_sm_backing_directory"


class Kills(Case):
    def run_once(self, dice, checkpoint, sizes, kill):
        """Returns the last line that the run printed."""
        launch = Launch(checkpoint, 600000, dice.randint(1, 3), sizes, 0.004, 0,
                        ranks=dice.randint(1, 3), program=PROGRAM,
                        env=dict.fromkeys(SCRATCH, str(self.directory)))
        lines = [launch.process.stdout.readline().decode().strip()]
        self.assertEqual(lines, ["loaded"])
        if kill:
            victims = launch.members()
            awaited = dice.choice(["saving", "saved"])
            for _ in range(dice.randint(1, 3)):
                while lines[-1] != awaited and lines[-1]:
                    lines.append(launch.process.stdout.readline().decode().strip())
                lines.append("counted")
            time.sleep(dice.uniform(0, 0.004))
            for victim in victims:
                try:
                    os.kill(victim, signal.SIGKILL)
                except ProcessLookupError:
                    continue
        lines += launch.process.stdout.read().decode().split()
        launch.finish()
        return [line for line in lines if line not in ("", "counted")][-1]

    def test_no_task_is_lost_or_doubled(self):
        endings = []
        for seed in itertools.count():
            dice = random.Random(seed)
            ending = None
            while ending != "exact":
                kill = len(endings) - endings.count("exact") < KILLS
                ending = self.run_once(dice, self.directory / str(seed),
                                       ("fixed", "varying")[seed % 2], kill)
                self.assertIn(ending, ("loaded", "saving", "saved", "exact"), f"seed {seed}")
                endings.append(ending)
            if len(endings) - endings.count("exact") >= KILLS:
                break
        print({ending: endings.count(ending) for ending in set(endings)})


if __name__ == "__main__":
    main()
