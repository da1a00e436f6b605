"""hsmq bp, against a plain serial belief propagation."""

import gzip
import random
from pathlib import Path

import plain_bp
from hsmq_test import FULL, Case, main, refusal, run, shared

SHAPES = ((1, 1), (1, 2), (2, 1), (3, 2), (7, 1)) if FULL else ((1, 2), (3, 1))
SPRINKLER = Path(__file__).with_name("data") / "sprinkler.uai"
EVIDENCE = SPRINKLER.with_suffix(".uai.evid")


def loopy_model(seed):
    """Mild factors of arity 1 to 4 over 40 variables, with some zeros."""
    draw = random.Random(seed)
    states = [draw.choice((2, 2, 3, 6)) for _ in range(40)]
    scopes = [draw.sample(range(40), draw.randint(1, 4)) for _ in range(60)]
    words = ["MARKOV", len(states), *states, len(scopes)]
    for scope in scopes:
        words += [len(scope), *scope]
    for scope in scopes:
        size = 1
        for variable in scope:
            size *= states[variable]
        zeros = 0.05 if size >= 8 else 0
        words += [size, *(draw.uniform(1, 3) * (draw.random() >= zeros) for _ in range(size))]
    return " ".join(map(str, words))


def frustrated_model():
    """Two triangles whose couplings disagree. Undamped updates in order of residual oscillate."""
    biases = ((3, 6), (3, 3), (5, 5), (2, 5))
    couplings = {(0, 1): 6, (0, 3): 1 / 45, (1, 2): 22, (1, 3): 55, (2, 3): 1 / 48}
    words = ["MARKOV 4 2 2 2 2 9", *(f"1 {v}" for v in range(4)),
             *(f"2 {a} {b}" for a, b in couplings), *(f"2 {a} {b}" for a, b in biases),
             *(f"4 {same} 1 1 {same}" for same in couplings.values())]
    return " ".join(words)


class Command(Case):
    def solve(self, model, *options, **launch):
        out = self.directory / "out.MAR"
        result = run("bp", model, *options, "-o", out, "--json", **launch)
        return result, plain_bp.read_marginals(out.read_text())

    def assert_same_fixed_point(self, model, evidence, oracle):
        self.assertTrue(oracle.converged)
        for ranks, threads in SHAPES:
            result, found = self.solve(model, "--evidence", evidence, "--verify",
                                       ranks=ranks, threads=threads)
            self.assertTrue(result.report["converged"], result)
            self.assertLess(max(plain_bp.errors(found, oracle.marginals)), 1e-6, result)

    def test_loops_with_evidence_and_zeros(self):
        model, evidence = self.write("m.uai", loopy_model(1)), self.write("e", "2 3 1 17 0")
        self.assert_same_fixed_point(model, evidence, plain_bp.solve(model, evidence))

    def test_a_model_that_oscillates_is_damped_unasked(self):
        model, evidence = self.write("m.uai", frustrated_model()), self.write("e", "0")
        result, _ = self.solve(model, "--damping", 1e-12, "--max-sweeps", 2000, threads=1)
        self.assertFalse(result.report["converged"])
        oracle = plain_bp.solve(model, damping=0.5)
        self.assert_same_fixed_point(model, evidence, oracle)
        for options, ranks in ((("--max-sweeps", 10000), 1), ((), 4)):  # each cure in turn
            result, found = self.solve(model, *options, "--verify", ranks=ranks, threads=1)
            self.assertLess(max(plain_bp.errors(found, oracle.marginals)), 1e-6, result)

    def test_more_ranks_than_variables_and_a_compressed_model(self):
        model = self.directory / "m.uai.gz"
        model.write_bytes(gzip.compress(SPRINKLER.read_text().encode("utf-16")))
        result, found = self.solve(model, "--evidence", EVIDENCE, "--trials", 2, ranks=5, threads=1)
        oracle = plain_bp.solve(SPRINKLER, EVIDENCE)
        self.assertLess(max(plain_bp.errors(found, oracle.marginals)), 1e-6)
        counts = {"variables": 4, "observed": 1, "factors": 4, "edges": 8, "exact": False}
        self.assertLessEqual(counts.items(), result.report.items())

    def test_competition_models(self):
        for name in ("CSP_12", "ObjectDetection_11"):
            model = shared(f"formats/uai/{name}.uai")
            evidence = model.with_suffix(".uai.evid")
            oracle = plain_bp.solve(model, evidence, damping=0.5)
            self.assert_same_fixed_point(model, evidence, oracle)

    def test_hard_models_reach_some_fixed_point_or_fail_the_check(self):
        for name in ("Grids_11", "Pedigree_11"):
            model = shared(f"formats/uai/{name}.uai")
            result = run("bp", model, "--evidence", f"{model}.evid", "--max-sweeps", 1000,
                         "--verify", threads=1, code=None)
            self.assertEqual(result.code, 3 if "has not converged" in result.stderr else 0, result)

    def test_no_convergence_is_said_plainly(self):
        model = self.write("m.uai", loopy_model(2))
        result, found = self.solve(model, "--max-sweeps", 2, ranks=2)
        self.assertFalse(result.report["converged"])
        self.assertEqual(result.stderr.count("has not converged"), 1)
        self.assertEqual(len(found), 40)
        refusal("bp", model, "--max-sweeps", 2, "--verify", code=3, saying=["not converged"])

    def test_bad_input_gives_one_message_and_no_result(self):
        out = self.directory / "out.MAR"
        refusal("bp", self.write("m.uai", "MARKOV\n1\n2\n1\n1 0\n2\n1 x\n"), "-o", out,
                ranks=2, saying=["m.uai: line 7:", "'x'"])
        refusal("bp", SPRINKLER, "--evidence", self.write("dry", "3 1 0 2 0 3 1"), "-o", out,
                ranks=2, saying=["probability zero"])
        refusal("bp", SPRINKLER, "--evidence", "absent.evid", saying=["absent.evid"])
        refusal("bp", SPRINKLER, "--damping", 1, saying=["--damping"])
        self.assertFalse(out.exists())


if __name__ == "__main__":
    main()
