"""The TSP example against integer programming."""

import random

from cities import TSP, optimum, proven_length, scatter
from hsmq_test import Case, main, run


class Tsp(Case):
    def test_every_shape_finds_the_optimum(self):
        path = self.directory / "cities.tsp"
        distances = scatter(path, 60, 1)
        best = optimum(distances)
        for ranks, threads in (1, 1), (1, 2), (2, 1), (4, 2):
            log = run(path, self.directory / f"{ranks}x{threads}", "threads", threads, ranks=ranks,
                      program=TSP).stdout
            self.assertEqual(proven_length(log, distances), best)

        scatter(path, 60, 2)
        self.assertIn("of another problem",
                      run(path, self.directory / "1x1", program=TSP, code=1).stderr)

    def test_matrices_of_every_layout(self):
        layouts = {"FULL_MATRIX": lambda a, b: True, "UPPER_ROW": lambda a, b: b > a,
                   "LOWER_DIAG_ROW": lambda a, b: b <= a, "UPPER_COL": lambda a, b: b < a}
        for seed, (layout, listed) in enumerate(layouts.items()):
            dice, cities = random.Random(seed), range((3, 12, 25, 30)[seed])
            drawn = [[dice.randrange(5 ** seed + 1) for _ in cities] for _ in cities]
            distances = [[drawn[min(a, b)][max(a, b)] for b in cities] for a in cities]
            numbers = " ".join(str(distances[a][b]) for a in cities for b in cities if listed(a, b))
            path = self.write("m.tsp", f"DIMENSION: {len(cities)}\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
                              f"EDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{numbers}\n")
            self.assertEqual(proven_length(run(path, program=TSP).stdout, distances),
                             optimum(distances))

    def test_the_other_metrics(self):
        """A degree of the equator is 111.3 km, and 0.30 is half of one."""
        for metric, length in ("CEIL_2D", 2 + 1 + 2), ("ATT", 1 + 1 + 1), ("GEO", 167 + 56 + 223):
            path = self.write("line.tsp", f"DIMENSION: 3\nEDGE_WEIGHT_TYPE: {metric}\n"
                              "NODE_COORD_SECTION\n1 0 0\n2 0 1.30\n3 0 2\n")
            self.assertIn(f"optimal tour of length {length}:", run(path, program=TSP).stdout)

    def test_bad_files_are_refused(self):
        points = "DIMENSION: 3\nEDGE_WEIGHT_TYPE: {}\nNODE_COORD_SECTION\n1 0 0\n2 0 1\n"
        for text, cause in (("TYPE: ATSP\n", "TYPE"), ("", "DIMENSION"),
                            (points.format("EUC_2D"), "each city"),
                            (points.format("MAN_3D"), "EDGE_WEIGHT_TYPE")):
            self.assertIn(cause, run(self.write("bad.tsp", text), program=TSP, code=1).stderr)


if __name__ == "__main__":
    main()
