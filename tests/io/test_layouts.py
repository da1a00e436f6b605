"""Tables whose layout could be mistaken: each is read rightly, or a doubt and a cure are named."""

import gzip
import random

from hsmq_test import FULL, main, read_table, refusal, run
from reading import Reading, both_ways

ROADS = [("Ayr", "Bow", 4), ("Ayr", "Cam", 9), ("Bow", "Cam", 2), ("Cam", "Dee", 3.5)]
TOWNS = ["Ayr", "Bow", "Cam", "Dee"]
COSTS = "id,source,target,cost,reverse_cost\n7,1,2,3,6\n8,2,3,4,-1\n9,4,3,-1,5\n10,5,1,-1,-1\n"


def rows(table, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in table)


def unweighted(arcs):
    return [(tail, head, 1) for tail, head, _ in arcs]


class Layouts(Reading):
    def ends(self):
        numbered = rows((f"e{i}", *arc) for i, arc in enumerate(ROADS))
        for ends in ("from_stop_id,to_stop_id", "town_from,town_to", "SrcTown,DstTown",
                     "a_node,b_node", "from_node,to_node_id",
                     "start_station,end_station"):
            tail, head = ends.split(",")
            self.reads(f"road_id,{ends},length\n{numbered}", ROADS,
                       layout=f"from '{tail}' to '{head}'; weights in 'length'; one way")
        self.reads("eid,p,q,length\n" + numbered, ROADS, warning="--ends")
        self.reads("Roads\neid,p,q,length\n" + numbered, ROADS, ends="P,q", warning="title")
        self.reads("eid,p,q,length\n" + numbered, [(v, u, w) for u, v, w in ROADS], ends="3,2")
        self.reads("p,q,w,note\na,b,2,\n", [("a", "b", 2)], warning="from 'p' to 'q'")
        self.reads("p,q\na,b\n", [("a", "b", 1)], ends="p,q")
        self.reads("p,q,valid_from,valid_to,w\na,b,May,June,2\n", [("a", "b", 2)], warning="'p'")
        self.reads("link_id,from,to\n5,a,b\n", [("a", "b", 1)], layout="no weights")
        rivals = "u,v,length,source,destination\n1,2,10,map,Dock\n2,3,20,gps,Mill\n"
        self.reads(rivals, [(1, 2, 10), (2, 3, 20)], warning="rather than from 'source'")
        self.reads(rivals, [(1, 2, 10), (2, 3, 20)], ends="u,v")
        self.reads("u,v,source,target\nc,d,a,b\n", [("a", "b", 1)], warning="from 'u' to 'v'")
        for ends in "u", "u,u", "u,w", "0,1", "1,6", "1,2,3", "":
            self.refuses(rivals, "--ends", "u,v,length", ends=ends)
        self.refuses("p sp 1 0\n", "dimacs", "--ends is for a table", ends="1,2")

    def directions(self):
        arcs = [(1, 2, 3), (2, 1, 6), (2, 3, 4), (3, 4, 5)]
        self.reads(COSTS, arcs, ids=range(1, 6), layout="back unless 'reverse_cost' is",
                   refuse_negative=1)
        self.reads(COSTS.replace(",", ";").replace(";6", ";6,5"),
                   [(2, 1, 6.5), *arcs[::2], arcs[3]])
        self.reads(COSTS, unweighted(arcs), ignore_weights=1)
        self.reads(COSTS, unweighted(arcs), weight_column="none")
        timed = "source,target,length,cost,rcost,cost_s,reverse_cost_s,oneway\n"
        timed += "1,2,9,1,-1,7,-7,YES\n2,3,8,1,2,5,6,NO\n"
        self.reads(timed, [(1, 2, 1), (2, 3, 1), (3, 2, 2)])
        self.reads(timed, [(1, 2, 9), (2, 3, 8), (3, 2, 8)], weight_column="length")
        self.reads(timed, [(1, 2, 7), (2, 3, 5), (3, 2, 6)], weight_column="cost_s")
        self.refuses(COSTS + "11,1,3,2,\n", "line 6", "missing")
        self.warns(COSTS + "Total,12,9,5,9\n", "Total")
        for title, one, both in (("directed", 1, 0), ("directed", "TRUE", "false"),
                                 ("is_bidirectional", 0, 1)):
            self.reads(f"from_node_id,to_node_id,{title},length\n1,2,{both},5\n2,3,{one},4\n",
                       [(1, 2, 5), (2, 1, 5), (2, 3, 4)], layout=f"as '{title}' says")
        self.reads("from,to,directed\n1,2,0\n", both_ways([(1, 2, 1)]), undirected=1)
        self.refuses("from,to,directed\n1,2,0\n2,3,-1\n", "line 3", "direction")
        self.reads("from,to,directed\n1,2,\n", [(1, 2, 1)], warning="direction empty")
        for title in "oneway", "dir_flag", "Direction", "reverse_cost":
            self.reads(f"u,v,{title},length\n1,2,0,5\n", [(1, 2, 5)], warning=f"'{title}' is not")
        self.reads("u,v,key,oneway,length\n1,2,0,False,5\n2,1,0,False,5\n", both_ways([(1, 2, 5)]))

    def values(self):
        closed = "source,target,weight\n1,2,1\n2,3,Inf\n1,4,infinity\n"
        self.reads(closed, [(1, 2, 1)], ids=[1, 2, 3, 4])
        self.reads(closed, [(1, 2, 1)], ignore_weights=1)
        self.reads("a b inf\nb c 2\n", [("b", "c", 2)], ids="abc")
        self.reads("p sp 2 2\na 1 2 inf\na 2 1 3\n", [(2, 1, 3)])
        self.refuses("1 2 -inf\n", "line 1", "not finite")
        absent = '"from","to"\n"a","b"\n"b",NA\n'
        self.refuses(absent, "line 3", "NA", "missing value")
        self.reads(absent, [("a", "b", 1), ("b", "NA", 1)], format="names")
        self.reads(absent.replace("NA", '"NA"'), [("a", "b", 1), ("b", "NA", 1)])
        self.reads("from,to\nDE,NA\nDE,FR\n", [("DE", "NA", 1), ("DE", "FR", 1)], warning="missing")
        self.refuses("from,to\n1,2\n2,NULL\n", "line 3", "missing value")
        grid = [("(0, 0)", "(0, 1)", 5), ("(0, 1)", "((1, 1), 'a')", 2)]
        for separator in " ,\t":
            self.reads(rows(grid, separator), grid)
        self.reads("(0, 0) (0, 1) {'weight': 5, 'a': 1}\n", grid[:1])
        for more in "", ", 'a': 1":
            self.refuses("Oslo Cape Town {'weight': 9%s}\n" % more, "line 1", "a name has blanks")
        self.refuses("Oslo Cape Town 9\n", "'Town'", "names with blanks")

    def other_shapes(self):
        arcs = [(0, 1, 1.5), (0, 2, 4), (1, 2, 0.5), (2, 3, 2), (1, 3, 9)]
        counted = rows(((i, *arc) for i, arc in enumerate(arcs)), " ")
        for options in {}, {"weight_column": "none"}, {"weight_column": 4}, {"ignore_weights": 1}:
            self.refuses(counted, "id of the edge", "--ends 2,3", **options)
        self.reads(counted, arcs, ends="2,3", layout="column 2 to column 3; weights in column 4")
        self.reads(counted, [(i, u, v) for i, (u, v, _) in enumerate(arcs)], ends="1,2")
        self.warns(rows((7 * i % 11, *arc) for i, arc in enumerate(arcs)), "--ends 2,3")
        self.warns(rows((i, u, v) for i, (u, v, _) in enumerate(arcs)), "--ends 2,3")
        self.refuses(rows((i, u, v) for i, (u, v, _) in enumerate(ROADS)), "--ends 2,3")
        self.reads("0 1 5\n1 2 3\n2 3 1\n3 4 2\n", [(0, 1, 5), (1, 2, 3), (2, 3, 1), (3, 4, 2)])

        for counts in "4\n5\n", "4\n", "5\n", "# n, m\n9\n\n5\n":
            self.reads(counts + rows(arcs, " "), arcs)
        self.reads("4\n7\n" + rows(arcs, " "), arcs, warning="truncated")

        triples = "101 pp 202\n202 pp 303\n303 pd 404\n"
        self.reads(triples, [(101, 202, 1), (202, 303, 1), (303, 404, 1)], warning="triple")
        self.reads("a\tlikes\tb\nb\tlikes\tc\n", [("a", "b", 1), ("b", "c", 1)], ends="1,3")
        self.reads("1 ash 5\n2 elm 3\n", [(1, "ash", 5), (2, "elm", 3)])

        draw = random.Random(1)
        for length in 5, 300, 200_000:
            sides = rows(([draw.randrange(10**6) for _ in range(length)] for _ in "uv"), " ")
            self.refuses(sides, "all tails", "transpose")
        self.warns("3 1 1 2\n1 2 4 5\n", "transpose")
        self.warns("# 0\n1 2.5\n2 1\n# 1\n2 4\n", "LGL")
        self.refuses("# a\nb\n", "LGL", name="g.lgl")
        self.refuses("NAME: t\nTYPE: TSP\nDIMENSION : 2\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n",
                     "TSPLIB")
        for start in "DL N = 2\nData:\n", "dl\nn=2\ndata:\n":
            self.refuses(start + "0 1\n0 0\n", "UCINET")

    def matrices(self):
        weights = {(u, v): w for u, v, w in both_ways(ROADS)}
        cells = [[weights.get((u, v), 0) for v in TOWNS] for u in TOWNS]
        beside = [[town, *row] for town, row in zip(TOWNS, cells)]
        for table in [["", *TOWNS], *beside], [["town", *TOWNS], *beside], [TOWNS, *beside]:
            for separator in ",\t;":
                self.reads(rows(table, separator), both_ways(ROADS), ids=TOWNS, taken_for="matrix")
        labelled = rows([["", *TOWNS], *beside])
        self.reads(labelled.replace("\n", ",\n"), both_ways(ROADS))
        self.reads("Distances,,\n" + labelled, both_ways(ROADS), warning="title")
        self.refuses(labelled.replace("Bow,4", "Bow,far"), "line 3", "'far'")
        self.refuses(labelled.replace("\nDee", "\nCam"), "same label")
        self.reads("to,a,b,c\na,,4,9\nb,,,2\nc,,,\n", [("a", "b", 4), ("a", "c", 9), ("b", "c", 2)])
        for gap in "", "NA", "inf":
            self.reads(labelled.replace(",0", "," + gap), both_ways(ROADS))
        self.reads(rows([["", *TOWNS], *beside[::-1]]), both_ways(ROADS), format="matrix")
        numbered = [(TOWNS.index(u), TOWNS.index(v), w) for u, v, w in both_ways(ROADS)]
        for table, arcs in ((beside, both_ways(ROADS)), ([TOWNS, *cells], both_ways(ROADS)),
                            (cells, numbered)):
            self.refuses(rows(table), "--format matrix")
            self.reads(rows(table), arcs, format="matrix")
        self.reads(rows([range(4), *cells]), numbered, format="matrix")
        self.refuses(rows(cells[:2]), "2 x 4", format="matrix")
        self.refuses(rows(cells).replace(",3.5\n", "\n"), "line 3", "3 entries", format="matrix")

    def adjacency_lists(self):
        lists, arcs = "5 1 2 3\n1 2\n2 3 5\n3\n9\n", [(5, 1), (5, 2), (5, 3), (1, 2), (2, 3),
                                                      (2, 5)]
        arcs = [(*arc, 1) for arc in arcs]
        for options in {}, {"weight_column": "none"}:
            self.refuses(lists, "--format adjlist", **options)
        for text in lists, lists.replace(" ", ","), "5: 1 2 3\n1: 2\n2: 3 5\n3:\n9:\n":
            self.reads(text, arcs, ids=[1, 2, 3, 5, 9], format="adjlist")
        self.reads(lists, arcs, name="g.adjlist")
        preface = "#make.py\n# GMT Tue Jan  2 10:00:00 2024\n# \n"
        self.reads(preface + lists, arcs, taken_for="adjlist")
        self.warns(preface + "Cape Town Oslo\nOslo\n", "names have blanks")
        self.refuses(preface + "a 1\nb {}\nb 0\n", "line 5", "multiline")
        self.reads("1\t2,5\t3,0.5\t\n2\t3,7\t1,2\t\n",
                   [(1, 2, 5), (1, 3, 0.5), (2, 3, 7), (2, 1, 2)])
        self.reads("1: 2:5 3:7\n2: 3:1\n", [(1, 2, 5), (1, 3, 7), (2, 3, 1)])
        self.add("A B C\nB C\nC A\n", lambda got: self.assertEqual(got.format, "edges"))
        self.reads("New York,5\n", [("New York", 5, 1)])

    def line_breaks(self):
        """Fields that hold whole rows, and quotes that open none, wherever the cuts fall."""
        notes = ['"a\n8,9,1,b"', '"\n\n"', '"say ""\n"",1"', '5" pipe', '""', '"# c\n9,8,1,""x"',
                 "x"]
        draw = random.Random(2)

        def table(count):
            arcs = [(i, i + 1, i % 7) for i in range(count)]
            return arcs, 'source,target,weight,"the\nnote"\n' + "".join(
                f'{u},{v},{w},{draw.choice(notes)}\n' + '# a "comment\n' * (w == 3)
                for u, v, w in arcs)

        for count in range(1, 30, 2):
            arcs, text = table(count)
            self.reads(text, arcs)
            self.reads(text.replace("\n", "\r\n")[:-2], arcs)
            line = text.count("\n") + 1
            self.refuses(text + '1,2,x,"a\nb"\n', f"line {line}:", "'x'")
            self.refuses(text + '1,2,3,"a\n2,3,4,b\n', f"line {line}:", "not closed")
        self.reads('note,from,to\n"%s",1,2\nx,2,3\n' % ("3,4,5\n" * 60_000), [(1, 2, 1), (2, 3, 1)])
        self.refuses('from,to,note\n"a\nb",c,d\n', "line 2", "line break")
        self.lists("pairs", 'source,target,note\n1,2,"a\n3,4"\n5,6,b\n', ["1|2", "5|6"])
        arcs, text = table(180_000)  # more than one step of a stream
        for content in [gzip.compress(text.encode(), 1)] + [text] * FULL:
            self.add(content, lambda got: self.assertEqual(got.counts, (len(arcs) + 1, len(arcs))),
                     verb="digest")

    def coordinates(self):
        def places(graph, text, expected):
            self.add(graph,
                     lambda got: self.assertEqual((got.errors, got.points), (set(), expected)),
                     coordinates=self.file("nodes", text))

        sparse, points = "5001 7002\n7002 9003\n", {"5001": (8, 50), "7002": (8, 50.5),
                                                    "9003": (9, 51)}
        for text in ("osmid,y,x\n9003,51,9\n1,0,0\n5001,50,8\n7002,50.5,8\n",
                     'name;node_id;x_coord;y_coord\n"a\nb";5001;8;50\n'
                     ';7002;8;50,5\n;9003.0;9;51\n;4;;\n',
                     "Node\tX\tY\t;\n5001\t8\t50\t;\n7002\t8\t50.5\t;\n9003\t9\t51;\n",
                     "Node\tX\tY\n5001 \t8 \t \t50\n7002 \t8 \t \t50.5\n9003 \t9 \t \t51\n",
                     "5001 8 50\n7002 8 50.5\n9003 9 51\n",
                     "p aux sp co 3\nv 5001 8000000 50000000\nv 9003 9000000 51000000\n"
                     "v 7002 8000000 50500000\n"):
            places(sparse, text, points)
        places("a b\n", "stop_id,stop_lat,stop_lon\nb,1,2\na,3,4\n", {"a": (4, 3), "b": (2, 1)})
        for text in "id,x,y\n1,3,4\n0,1,2\n", "p aux sp co 2\nv 1 3 4\nv 0 1 2\n":
            places("0 1\n", text, {"0": (1, 2), "1": (3, 4)})
        for text, cause in (("id,x,y\n5001,0,0\n9003,0,0\n", "vertex '7002'"),
                            ("id,x,y\n5001,0,0\n5001,0,1\n", "two places"),
                            ("id,x,y\n5001,0,east\n", "line 2"), ("id,name\n1,a\n", "x and y")):
            self.refuses(sparse, cause, coordinates=self.file("nodes", text))

    def test_all(self):
        for group in (self.ends, self.directions, self.values, self.other_shapes, self.matrices,
                      self.adjacency_lists, self.line_breaks, self.coordinates):
            group()
        self.judge()

    def test_the_command_takes_ends_and_states_the_layout(self):
        graph, output = self.write("g", "0 0 1 1.5\n1 0 2 4\n2 1 2 0.5\n"), self.directory / "out"
        refusal("sssp", graph, "--source", 0, saying=["--ends 2,3"])
        layout = "from column 2 to column 3; weights in column 4; both ways"
        options = graph, "--ends", "2,3", "--undirected"
        self.assertIn(layout, run("info", *options).stdout)
        found = run("sssp", *options, "--source", 2, "-o", output, "--json", ranks=3, threads=1)
        self.assertIn(layout, found.report["layout"])
        self.assertEqual(read_table(output), [["0", "2"], ["1", "0.5"], ["2", "0"]])


if __name__ == "__main__":
    main()
