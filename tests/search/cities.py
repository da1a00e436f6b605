"""Instances for the TSP example, and a serial solver that shares nothing with it."""

import math
import random
import re

from hsmq_test import BUILD

TSP = BUILD / "examples" / "tsp"


def scatter(path, count, seed):
    """Writes random points, and returns their distances."""
    dice = random.Random(seed)
    points = [(dice.randrange(1000), dice.randrange(1000)) for _ in range(count)]
    path.write_text(f"NAME: random\nTYPE : TSP\nDIMENSION: {count}\nEDGE_WEIGHT_TYPE: EUC_2D\n"
                    "NODE_COORD_SECTION\n" +
                    "".join(f"{i} {x} {y}\n" for i, (x, y) in enumerate(points, 1)) + "EOF\n")
    return [[int(math.dist(a, b) + 0.5) for b in points] for a in points]


def optimum(distances):
    """By integer programming: two edges at each city, and a cut for each subtour that turns up."""
    import numpy as np
    from scipy import optimize, sparse

    count = len(distances)
    tails, heads = np.triu_indices(count, 1)
    degrees = [(tails == city) | (heads == city) for city in range(count)]
    rules = [optimize.LinearConstraint(np.array(degrees, float), 2, 2)]
    while True:
        best = optimize.milp(np.array(distances)[tails, heads], constraints=rules, integrality=1,
                             bounds=optimize.Bounds(0, 1), options={"mip_rel_gap": 0})
        used = best.x > 0.5
        parts, labels = sparse.csgraph.connected_components(sparse.coo_matrix(
            (best.x[used], (tails[used], heads[used])), (count, count)), directed=False)
        if parts == 1:
            return round(best.fun)
        cuts = [(labels[tails] == part) != (labels[heads] == part) for part in range(parts)]
        rules.append(optimize.LinearConstraint(np.array(cuts, float), 2, np.inf))


def proven_length(log, distances):
    """Checks the tour that a log ends with, and that no bound in it passes the tour's length."""
    length, cities = re.search(r"(?m)^optimal tour of length (\d+):(.*)", log).groups()
    tour = [int(city) - 1 for city in cities.split()]
    assert sorted(tour) == list(range(len(distances))), log
    assert sum(distances[a][b] for a, b in zip(tour, tour[1:] + tour)) == int(length), log
    assert max(map(int, re.findall(r"bound (\d+)", log))) == int(length), log
    return int(length)
