#!/usr/bin/python3
"""Makes a large road map from a real one, by laying it out K by K times like mirror tiles.

NYx25 comes from the 9th DIMACS Implementation Challenge's files for New York:

    mirror_map.py USA-road-d.NY.gr.gz USA-road-d.NY.co.gz 5 nyx25

That writes nyx25.gr and nyx25.co. `hsmq convert` makes other formats of them.
"""

import argparse
import gzip
from itertools import product
from pathlib import Path
from typing import Any, Iterator, TextIO

import numpy as np

SEAM_REACH = 1500  # millionths of a degree; a vertex nearer to a seam is joined to its image
SEAM_WEIGHT = 4000  # more than any such join is long, in New York's unit


def read_lines(path: Path, letter: str) -> Any:
    """The three numbers of each line that starts with `letter`."""
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt") as file:
        return np.loadtxt((line for line in file if line.startswith(letter)), dtype=np.int64,
                          usecols=(1, 2, 3), ndmin=2)


def write_lines(file: TextIO, letter: str, rows: Any) -> None:
    file.writelines(f"{letter} {a} {b} {c}\n" for a, b, c in rows.tolist())


class Mosaic:
    """Tiles are numbered row by row. A place is a tile's column and row, as a point is x and y."""

    def __init__(self, arcs: Any, points: Any, side: int) -> None:
        self.arcs, self.points, self.side = arcs, points, side
        self.least, self.most = points.min(axis=0), points.max(axis=0)

    def places(self) -> Iterator[Any]:
        return (np.array([column, row]) for row, column in product(range(self.side), repeat=2))

    def ids_before(self, place: Any) -> int:
        return int(place[1] * self.side + place[0]) * len(self.points)

    def flipped(self, place: Any) -> Any:
        return np.where(place % 2, self.least + self.most - self.points, self.points)

    def points_of(self, place: Any) -> Any:
        ids = self.ids_before(place) + 1 + np.arange(len(self.points))
        shift = (place - self.side // 2) * (self.most - self.least)
        return np.column_stack([ids, self.flipped(place) + shift])

    def arcs_from(self, place: Any) -> Any:
        """The tile's own arcs and those across its seams, in order of tail and then of head."""
        own, points = self.ids_before(place), self.flipped(place)
        found = [self.arcs + [own, own, 0]]
        for axis, (step, edge) in product(range(2), ((-1, self.least), (1, self.most))):
            beside = place + step * np.eye(2, dtype=np.int64)[axis]
            if 0 <= beside[axis] < self.side:
                ids = 1 + np.flatnonzero(abs(points[:, axis] - edge[axis]) < SEAM_REACH)
                found.append(np.column_stack([own + ids, self.ids_before(beside) + ids,
                                              np.full_like(ids, SEAM_WEIGHT)]))
        arcs = np.concatenate(found)
        return arcs[np.argsort(arcs[:, 0] << 32 | arcs[:, 1], kind="stable")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("graph", type=Path, help="a DIMACS .gr file, which may be gzipped")
    parser.add_argument("coords", type=Path, help="its .co file")
    parser.add_argument("side", type=int, choices=range(1, 33), metavar="K")
    parser.add_argument("stem", help="of the files to write")
    given = parser.parse_args()
    located = read_lines(given.coords, "v")
    mosaic = Mosaic(read_lines(given.graph, "a"), located[located[:, 0].argsort(), 1:], given.side)
    vertices = len(located) * given.side**2
    tiles = [mosaic.arcs_from(place) for place in mosaic.places()]
    with open(f"{given.stem}.gr", "w") as graph, open(f"{given.stem}.co", "w") as coords:
        graph.write(f"p sp {vertices} {sum(map(len, tiles))}\n")
        coords.write(f"p aux sp co {vertices}\n")
        for place, arcs in zip(mosaic.places(), tiles):
            write_lines(graph, "a", arcs)
            write_lines(coords, "v", mosaic.points_of(place))


if __name__ == "__main__":
    main()
