"""Edge lists and CSV, as people and their programs really save them."""

from hsmq_test import main
from reading import Reading, both_ways

ARCS = [(1, 2, 5), (2, 3, 0.5), (3, 1, 7)]
PLAIN = "1 2 5\n2 3 0.5\n3 1 7\n"
CITIES = [("New York", "Zürich", 5), ("Zürich", 'Rome, "Italy"', 0.5), ("Oslo", "New York", 7)]
CSV = ('source,target,weight\nNew York,Zürich,5\nZürich,"Rome, ""Italy""",0.5\n'
       "Oslo,New York,7\n")


class Tables(Reading):
    def spellings(self):
        for separator in " ", "\t", ",", ";", "|", ", ", "  ", "\t\t":
            self.reads(PLAIN.replace(" ", separator), ARCS, ids=[1, 2, 3])
        for separator in ";", "\t", " ":
            self.reads(PLAIN.replace(" ", separator).replace(".", ","), ARCS)
        for text, arcs in (PLAIN, ARCS), (CSV, CITIES):
            for line_end in "\r\n", "\r", "\r\r\n", "\n\n":
                self.reads(text.replace("\n", line_end), arcs)
            for encoding in "utf-8-sig", "utf-16", "utf-16-le":
                self.reads(text.encode(encoding), arcs)
            self.reads(text.rstrip(), arcs)
            self.reads(f"# a, b; c\n% d\n{text}# the end\n", arcs)
            self.reads(f"Roads of the world\n\n{text}", arcs, warning="title")
        self.reads(CSV.replace("\n", ",,\n,,,,\n"), CITIES)
        self.reads("Export,,\n" + CSV, CITIES, warning="title")
        self.reads("1 2 5 # first\n2\t3 0.5\n 3 1 7\n", ARCS)
        self.reads('"1","2","5"\n"2","3","0,5"\n"3","1","7.0"\n'.replace(".", ","), ARCS)
        self.reads("1 2 {'weight': 5}\n2 3 {'a': 'b', 'weight': 0.5}\n3 1 {'weight': 7}\n", ARCS)
        self.reads("a b {}\n", [("a", "b", 1)], warning="no attribute 'weight'")
        self.refuses("1\t2\t1,234\n", "1,234", "decimals or thousands")
        self.refuses("1;2;5\n2;3;1.500\n", "1.500", "decimals or thousands")
        self.refuses("1;2;0,5\n2;3;0,5\n3;4;1.234\n", "line 3", "1.234", "decimal comma")

    def headers(self):
        rows = "".join(f"{w},{v},x,{u}\n" for u, v, w in ARCS)
        self.reads("WEIGHT,Target,Label,Source\n" + rows, ARCS)
        self.reads("length,to,road,from\n" + rows, ARCS)
        self.reads("minutes,dst,road,src\n" + rows, ARCS, warning="'minutes'")
        self.reads("# FromNodeId\tToNodeId\n1 2\n", [(1, 2, 1)])
        self.reads("# weight target source\n5 2 1\n", [(1, 2, 5)])
        self.reads(",a,b,weight\n0,1,2,5\n1,2,3,0.5\n2,3,1,7\n", ARCS, warning="from 'a' to 'b'")
        self.reads("von;nach;km\nA;B;0,5\n", [("A", "B", 0.5)], warning="header")
        self.reads("Source,Target,Type,Id,Label,Weight\na,b,Undirected,0,,2.0\nb,c,Directed,1,,3\n",
                   [("a", "b", 2), ("b", "a", 2), ("b", "c", 3)])
        two = "source,target,km,minutes\n1,2,5,9\n"
        self.refuses(two, "'km'", "'minutes'", "--weight-column")
        self.reads(two, [(1, 2, 1)], ignore_weights=1)
        for column, weight in ("Minutes", 9), (3, 5), ("none", 1):
            self.reads(two, [(1, 2, weight)], weight_column=column)
        self.refuses(two, "source,target,km,minutes", weight_column="miles")
        self.refuses(two, "ends", weight_column=1)
        self.refuses("source,target\n", "no arcs")

    def rival_ends(self):
        for header in "source,from,to", "Source,start,end", "tail,u,v", "from,source,target":
            self.reads(header + "\nsurvey,a,b\n", [("a", "b", 1)])
        self.reads("source,to\na,b\n", [("a", "b", 1)])
        self.reads("source,target,start,end\na,b,May,June\n", [("a", "b", 1)])
        self.reads("from,to,u,v\na,b,c,d\n", [("a", "b", 1)], warning="from 'from' to 'to'")
        self.reads("tail,head\na,b\n", [("a", "b", 1)])
        self.reads("head,relation,tail\na,likes,b\n", [("b", "a", 1)], warning="'tail' to 'head'")

    def exports(self):
        """As R, pandas, NetworkX and cat write them by default."""
        for header in '"from" "to" "weight"', '"V1" "V2" "V3"':
            rows = "".join(f'"{row + 7}" {u} {v} {w}\n' for row, (u, v, w) in enumerate(ARCS))
            self.reads(f"{header}\n{rows}", ARCS, warning="row names")
        self.reads('"V1" "V2"\n"1" "a" "b"\n', [("a", "b", 1)], warning="row names")
        self.reads(",0,1,2\n0,1,2,5\n1,2,3,0.5\n2,3,1,7\n", ARCS, warning="from '0' to '1'")
        numbered = "0,1,2\n5,6,7\n"
        self.reads(numbered, [(0, 1, 2), (5, 6, 7)], warning="pandas")
        self.reads(numbered, [(0, 1, 2), (5, 6, 7)], weight_column=3)
        self.reads("1,1,1,1\n" + "1,0,0,0\n" * 3, [(1, 1, 1)] + [(1, 0, 0)] * 3, warning="matrix")
        for gap in " ,\t;":
            self.reads(f"a{gap}b{gap}{{'x': 1, 'weight': np.float64(2.5)}}\n", [("a", "b", 2.5)])
        self.reads("source,target,weight,more\na,b,5,{}\n", [("a", "b", 5)])
        self.reads(CSV + CSV, CITIES + CITIES)
        self.reads("source,target\n2,1\n" * 2, [(2, 1, 1)] * 2, ids=[1, 2])
        self.reads("source,target\na,b\nsource,target\n", [("a", "b", 1), ("source", "target", 1)],
                   warning="repeat the header")

    def ids(self):
        self.reads("7 9000000000 1\n", [(7, 9000000000, 1)], ids=[7, 9000000000])
        self.reads("30 4\n2000000000 30\n", [(30, 4, 1), (2000000000, 30, 1)],
                   ids=[4, 30, 2000000000])
        self.reads(f"{2**64 - 1} 0\n{2**31} {2**31 - 1}\n",
                   [(2**64 - 1, 0, 1), (2**31, 2**31 - 1, 1)], ids=[0, 2**31 - 1, 2**31, 2**64 - 1])
        self.reads("12 10\n11 100\n", [(12, 10, 1), (11, 100, 1)], ids=[10, 11, 12, 100])
        self.reads("z y\nb z\na y\n", [("z", "y", 1), ("b", "z", 1), ("a", "y", 1)], ids="zyba")
        self.reads("007 7\n", [("007", 7, 1)], ids=["007", 7])
        self.reads("c d 1\na b 2\np q 3\n", [("c", "d", 1), ("a", "b", 2), ("p", "q", 3)])
        self.reads("source,target\n2,1\n1,'=1+1\n#tag,2\n",
                   [(2, 1, 1), (1, "=1+1", 1), ("#tag", 2, 1)], ids=[2, 1, "=1+1", "#tag"],
                   warning="taken for names")
        self.reads("source,target\n2,1\n#1,2\n", [(2, 1, 1)], warning="comments")
        self.reads("a b\n#c d\n", [("a", "b", 1)], warning="comments")
        self.reads('"a\tb" "c d"\n', [("a\tb", "c d", 1)])
        self.reads("source,target\nZürich,b\n".encode("latin-1"), [("Z\udcfcrich", "b", 1)],
                   warning="UTF-8")
        self.reads("1.0,2\n2.000e+00,1e+05\n", [(1, 2, 1), (2, 100000, 1)], warning="3 ids")
        self.reads("1.0 1.1\n", [("1.0", "1.1", 1)])
        self.reads("n/a,2\n1,2\n", [("n/a", 2, 1), (1, 2, 1)], warning="'n/a'")
        self.reads("#N/A,2\n1,2\n", [(1, 2, 1)], warning="comments")
        self.reads("2 2 2\n1 2 5\n2 1 5\n", [(2, 2, 2), (1, 2, 5), (2, 1, 5)], warning="count")
        stray = "1 2\n2 x\n3 1\n"
        self.refuses(stray, "line 2", "'x'", "--format names")
        self.reads(stray, [(1, 2, 1), (2, "x", 1), (3, 1, 1)], ids=[1, 2, "x", 3], format="names")
        self.refuses(f"a {'b' * 65536}\n", "line 1", "65535")
        self.refuses("a,b\nc,d\x01\n", "line 2", "control")
        self.refuses("source,target\na,b\n,c\n", "line 3", "empty")

    def comments_and_faults(self):
        self.reads("# Undirected graph: a.txt\n1 2\n", both_ways([(1, 2, 1)]))
        self.reads("# Directed graph (each unordered pair of nodes is saved once)\n1 2\n",
                   [(1, 2, 1)])
        self.reads("1 2\n2 2\n", both_ways([(1, 2, 1), (2, 2, 1)]), undirected=1)
        self.reads("# Nodes: 9 Edges: 5\n1 2\n", [(1, 2, 1)], warning="5 edges")
        times = "1,2,1084585996\n2,3,1084586048\n"
        timed = [(1, 2, 1084585996), (2, 3, 1084586048)]
        self.reads(times, timed, warning="--weight-column")
        self.reads(times, timed, weight_column=3)
        self.refuses("1 2 5\n2 3 -1\n", "line 2", "negative", refuse_negative=1)
        self.refuses("1 2 5\n2 3 nan\n", "line 2", "not finite")
        self.refuses("1 2 5\n2 3\n", "line 2", "missing")
        self.refuses("1 2\n2 3 5\n", "line 2", "3 columns")
        self.refuses("1 2 5\n3\n", "line 2", "two ends")
        self.refuses("source,target,weight\nRome, Italy,Oslo,5\n", "line 2", "quotes")
        self.refuses('source,target\na,b\n"c,d\n', "line 3", "not closed")
        self.refuses("a b friend\n", "'friend'", "--weight-column")
        self.reads("a b friend\n", [("a", "b", 1)], ignore_weights=1, warning="'friend' is ignored")
        self.reads("a b friend\n", [("a", "b", 1)], weight_column="none")
        self.refuses("2 3\n1 2 5\n2 1 7\n1 1 1\n", "line 2", "put # before the first")
        self.refuses("# nothing\n", "no arcs")
        self.refuses('<?xml version="1.0"?>\n<data>\n', "XML")
        self.refuses(bytes(range(256)), "binary")

    def test_all(self):
        for group in (self.spellings, self.headers, self.rival_ends, self.exports, self.ids,
                      self.comments_and_faults):
            group()
        self.judge()


if __name__ == "__main__":
    main()
