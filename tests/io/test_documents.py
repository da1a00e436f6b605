"""GraphML, GML, Pajek, SIF and TNTP."""

import gzip

from hsmq_test import main
from reading import Reading, both_ways

PAIR = '<node id="a"/><node id="b"/><edge source="a" target="b"/>'
LINKS = "\t1\t2\t900\t4\t1.5\t0.2\t3\t0\t0\t1\t;\n\t2\t3\t700\t5\t2.5\t0.2\t3\t0\t0\t1;\n"


def graphml(body, keys="", rule="directed", start='<?xml version="1.0" encoding="UTF-8"?>\n'):
    return (f'{start}<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n{keys}\n'
            f'<graph edgedefault="{rule}">\n{body}\n</graph></graphml>\n')


def key(name, title, default=""):
    return f'<key id="{name}" for="edge" attr.name="{title}">{default}</key>'


def edge(tail, head, more="", **data):
    values = "".join(f'<data key="{name}">{value}</data>' for name, value in data.items())
    return f'<edge source="{tail}" target="{head}" {more}>{values}</edge>'


def tntp(links=LINKS, nodes=4, count=2, through=1, titles=""):
    return (f"<NUMBER OF ZONES> 1\t\t\n<NUMBER OF NODES> {nodes}\t\n<FIRST THRU NODE> {through}\n"
            f"<NUMBER OF LINKS> {count}\n<ORIGINAL HEADER>~ A B ;\n<END OF METADATA>\n\n"
            f"{titles}\n{links}")


class Documents(Reading):
    def graphml(self):
        arc = [("a", "b", 1)]
        self.reads(graphml(PAIR + '<node id="é &amp; c"/>'), arc, ids=["a", "b", "é & c"],
                   taken_for="graphml", layout="no weights; one way")
        self.reads(graphml(PAIR).replace("UTF-8", "UTF-16").encode("utf-16"), arc)
        self.reads(graphml(edge("é", "b")).replace("UTF-8", "ISO-8859-1").encode("latin-1"),
                   [("é", "b", 1)])
        self.reads(graphml(PAIR, rule="undirected"), both_ways(arc), undirected=1)
        self.reads(graphml(edge(30, 4, 'directed="false"') + edge(4, 7)),
                   [(30, 4, 1), (4, 30, 1), (4, 7, 1)], ids=[4, 7, 30])
        group = f'<node id="g"><graph edgedefault="undirected">{PAIR}</graph></node>'
        self.reads(graphml(group + edge("g", "a", x="<edge/>")), both_ways(arc) + [("g", "a", 1)])

        keys = key("d0", "length") + key("d1", "minutes") + '<key id="n" for="node"/>'
        streets = edge(1, 2, d0="\n 2.5 ", d1=7) + edge(2, 1, d1=8, d0="INF")
        self.reads(graphml(streets, keys), [(1, 2, 2.5)], layout="attribute 'length'")
        self.reads(graphml(streets, keys), [(1, 2, 7), (2, 1, 8)], weight_column="minutes")
        self.refuses(graphml(streets, keys), "no edge has", weight_column="miles")
        self.reads(graphml(edge(1, 2, d1=7), keys), [(1, 2, 1)], warning="'minutes'")
        self.reads(graphml(edge(1, 2) + edge(2, 3, d0=4), keys), [(1, 2, 1), (2, 3, 4)],
                   warning="1 of 2 edges")
        self.reads(graphml(edge(1, 2) + edge(2, 3, w=4),
                           key("w", "weight", "<default>6</default>")),
                   [(1, 2, 6), (2, 3, 4)])
        rivals = graphml(edge(1, 2, d0=3, cost=4), keys)
        self.refuses(rivals, "line 5", "'length'", "'cost'")
        self.reads(rivals, [(1, 2, 1)], ignore_weights=1)
        self.refuses(graphml(edge(1, 2, d0="far"), keys), "line 5", "'far'")
        self.refuses(graphml(edge(1, 2, d0=-1), keys), "line 5", "negative", refuse_negative=1)

        secret = self.write("secret", "c")
        for entity in f'SYSTEM "file://{secret}"', '"c"':
            self.refuses(graphml(edge("a", "b", w="&x;"),
                                 start=f"<!DOCTYPE g [<!ENTITY x {entity}>]>"),
                         "entity 'x'")
        self.reads(graphml(PAIR, start='<!DOCTYPE graphml SYSTEM "absent.dtd">'), arc)
        self.refuses(graphml(PAIR)[:-12], "truncated")
        self.refuses(graphml("<hyperedge/>"), "line 5", "hyperedge")
        self.refuses(graphml("</graph><graph>"), "second graph")
        self.refuses(graphml('<edge source="a"/>'), "line 5", "'target'")
        self.refuses(graphml("<a>" * 99), "limit of 64")
        self.refuses('<?xml version="1.0"?>\n<gexf/>\n', "GEXF")
        path = graphml("".join(edge(f"n{i}", f"n{i + 1}") for i in range(30_000)))
        self.add(gzip.compress(path.encode(), 1),
                 lambda got: self.assertEqual(got.counts, (30_001, 30_000)), verb="digest")

    def gml(self):
        nodes = 'node [ id 7 label "Z&#252;rich &quot;]" ] node [ id 3 label "b" ] '
        nodes += 'node[id 9 label "c"]'
        text = ('Creator "a [tool]"\n# c\ngraph\n[\n note "two\n] lines"\n' + nodes +
                "\nedge [ source 7 target 3 graphics [ weight 9 ] value 2.5 ]\n%s ]\n")
        arc = ('Zürich "]', "b", 2.5)
        self.reads(text % "", both_ways([arc]), ids=[arc[0], "b", "c"], taken_for="gml",
                   layout="labels; weights in the attribute 'value'; both ways")
        self.reads(text % "directed 1", [arc])
        self.reads((text % "directed 1").replace(" label", " name"), [arc], layout="names")
        self.reads((text % "directed 1").replace('"c"', '"b"'), [(7, 3, 2.5)], ids=[3, 7, 9],
                   warning="label of its own")
        self.reads("Version 1\ngraph [ node [ id 1 ] edge [ source 1 target 1 ] ]", [(1, 1, 1)])
        self.refuses(text[:-5], "truncated")
        self.refuses(text % "edge [ source 7 ]", "line 9", "target")
        self.refuses(text % "] graph [", "second graph")
        self.refuses(text % "1 2", "line 9", "expected a key")

    def pajek(self):
        head = '% c\n*Network roads\n*Vertices 3\n1 "New York" 0.1 0.2\n2 b\n3 "c" ic Red\n'
        self.reads(head + '*Arcs :1 "x"\n1 2 2.5 c Blue\n*edges\n2 3 c Red\n'
                   '*Partition p\n*Vertices 3\n1\n',
                   [("New York", "b", 2.5), ("b", "c", 1), ("c", "b", 1)], taken_for="pajek")
        self.reads("*Vertices 4\n*Arcslist\n1 2 3\n*Edgeslist\n2 3\n",
                   [(1, 2, 1), (1, 3, 1), (2, 3, 1), (3, 2, 1)], ids=[1, 2, 3, 4])
        self.reads('*Vertices 2\n1 "5"\n2 "0"\n*Matrix\n0 4\n0 0\n', [(5, 0, 4)], ids=[0, 5])
        self.reads("*Vertices 2\n1 a\n*Arcs\n1 2\n", [(1, 2, 1)], warning="label of its own")
        self.refuses(head + "*Arcs\n1 4\n", "line 8", "'4' is not a vertex")
        self.refuses(head + "*Arcs\n1\n", "line 8")
        self.refuses(head + "*Arcs\n1 2 nan\n", "line 8", "not finite")
        self.refuses(head + "*Matrix\n0 1 0\n", "3 entries")
        self.refuses(head + "*Vertices 2\n", "second network")
        self.refuses("*Vertices 1000000000000000\n", "limit")

    def sif(self):
        self.reads("101 pp 202 7\n202 pd 303\n9\n", [(101, 202, 1), (101, 7, 1), (202, 303, 1)],
                   ids=[7, 9, 101, 202, 303], name="g.sif", taken_for="sif")
        self.reads("a b\tbinds to\tc d\ne f\n", [("a b", "c d", 1)], ids=["a b", "c d", "e f"],
                   format="sif")
        self.refuses("a pp b\nc pp\n", "line 2", "RELATION", name="g.sif")

    def tntp(self):
        lengths, times = [(1, 2, 4), (2, 3, 5)], [(1, 2, 1.5), (2, 3, 2.5)]
        spaced = "~ \tInit node \tTerm node \tCapacity \tLength (ft)\tFree Flow Time "
        spaced += "\tB\tP\tS\tT\tY\t;"
        for titles in "", spaced, "~ a remark":
            self.reads(tntp(titles=titles), lengths, ids=[1, 2, 3, 4], taken_for="tntp",
                       layout="column 4")
            for column in "free_flow_time", 5:
                self.reads(tntp(titles=titles), times, weight_column=column)
        self.reads(tntp("1 2 4 9 ;\n2 3 5 9 ;\n", titles="~ from to length lanes ;"), lengths)
        self.reads(tntp("70 2 1 4;\n", count=1), [(70, 2, 4)], ids=[2, 70])
        self.reads(tntp(through=2), lengths, warning="FIRST THRU NODE")
        self.refuses(tntp(count=3), "promises 3", "has 2")
        self.refuses(tntp("1 2 900 ;\n"), "line 9", "column 4")
        self.refuses(tntp(), "free_flow_time", weight_column="miles")
        self.refuses("<NUMBER OF ZONES> 2\n<TOTAL OD FLOW> 1\n<END OF METADATA>\nOrigin 1\n",
                     "trips")

    def test_all(self):
        for group in self.graphml, self.gml, self.pajek, self.sif, self.tntp:
            group()
        self.judge()


if __name__ == "__main__":
    main()
