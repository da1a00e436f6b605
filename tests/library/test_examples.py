"""The programs of apps/examples, against serial answers by other methods."""

import math
import re

import oracles
import puzzles
from hsmq_test import BUILD, FULL, Case, main, run

RANKS = (1, 2, 3, 7) if FULL else (1, 3)


def first_numbers(example, *arguments, ranks):
    lines = run(*arguments, program=BUILD / "examples" / example, ranks=ranks).stdout.splitlines()
    return [int(re.search(r"\d+", line).group()) for line in lines]


class Examples(Case):
    def assert_refused(self, example, argument, saying):
        result = run(argument, program=BUILD / "examples" / example, ranks=2, code=1)
        self.assertEqual(result.stderr.count(saying), 1, result)

    def test_minimal_agrees_with_euclids_formula(self):
        triples = sum(math.gcd(m, n) == 1 and m * m + n * n <= 10**6
                      for m in range(1000 + 1) for n in range(1 + m % 2, m, 2))
        for ranks in RANKS:
            self.assertEqual(first_numbers("minimal", ranks=ranks), [triples])

    def test_sssp_equals_dijkstra(self):
        arcs = oracles.random_arcs(1, 300, 700, 0, 1000)
        source, graph = arcs[0][0], self.write_arcs(arcs)
        reached = oracles.dijkstra(arcs, source)
        vertices = sorted({end for arc in arcs for end in arc[:2]})
        for ranks in RANKS:
            printed = run(graph, source, program=BUILD / "examples" / "sssp", ranks=ranks).stdout
            self.assertEqual([float(line) for line in printed.split()],
                             [reached.get(vertex, math.inf) for vertex in vertices])

    def test_knapsack_equals_dynamic_programming(self):
        sacks = [puzzles.knapsack(kind, count, seed) for seed in range(20 if FULL else 4)
                 for kind, count in (("uncorrelated", 200), ("correlated", 35), ("subset-sum", 16))]
        most = 2**32 - 1
        sacks += [(5, []), (0, [(1, 1)]), (3, [(9, 4)]), (9, [(1, 2), (3, 4)]), (9, [(0, 1)]),
                  (3, [(most, 1), (most, 2), (most, most), (most - 1, 1)])]
        files = [self.write(f"{i}.txt", puzzles.knapsack_text(*sack))
                 for i, sack in enumerate(sacks)]
        values = [puzzles.best_value(*sack) for sack in sacks]
        for ranks in RANKS:
            self.assertEqual(first_numbers("knapsack", *files, ranks=ranks), values)

    def test_knapsack_names_a_bad_item(self):
        self.assert_refused("knapsack", self.write("bad.txt", "2 9\n1 1\n4 -1\n"), "item 2 needs")

    def test_puzzle_equals_iterative_deepening(self):
        boards = [puzzles.scramble(moves, moves) for moves in (0, 1, 2, 9, 20, 27, 30, 33, 36, 39)]
        words = ["".join(f"{tile:x}" for tile in board) for board in boards]
        lengths = [puzzles.fewest_moves(board) for board in boards]
        for ranks in RANKS:
            self.assertEqual(first_numbers("puzzle", *words, ranks=ranks), lengths)

    def test_puzzle_refuses_impossible_boards(self):
        self.assert_refused("puzzle", "123456789abcdfe0", "has no solution")
        self.assert_refused("puzzle", "123456789abcdee0", "each digit")


if __name__ == "__main__":
    main()
