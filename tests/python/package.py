"""The package of the build tree, for tests and for the programs that they start."""

import os
import sys
from pathlib import Path

import hsmq_test

PATH = hsmq_test.BUILD / "python"
sys.path.insert(0, str(PATH))

import hsmq  # noqa: E402

__all__ = ["hsmq", "python"]


def python(*arguments, **launch):
    """Runs Python as hsmq_test.run does the command."""
    path = os.pathsep.join([str(PATH), str(Path(__file__).parent), *sys.path[1:]])
    return hsmq_test.run(*arguments, program=sys.executable, env={"PYTHONPATH": path}, **launch)
