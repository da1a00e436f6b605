"""Help, mistakes on the command line, and progress."""

import os
import pty
import re
import subprocess

from hsmq_test import BUILD, HSMQ, Case, commands, main, options_of, refusal, run


class Help(Case):
    def test_every_help_shows_an_example_and_fits_the_screen(self):
        for command in [None, *commands()]:
            with self.subTest(command=command):
                page = run(*filter(None, [command]), "--help").stdout
                self.assertRegex(page, rf"\nExamples?:\n(  .*\n)*  .*hsmq {command or ''}")
                prose = [line for line in page.splitlines() if "hsmq " not in line]
                self.assertLessEqual(max(map(len, prose)), 80)

    def test_the_ways_to_ask_agree(self):
        page = run("sssp", "--help").stdout
        self.assertEqual(run("help", "sssp").stdout, page)
        self.assertEqual(run("sssp", "graph", "--nonsense", "-h").stdout, page)

    def test_help_and_version_print_once_and_need_no_mpi(self):
        broken_mpi = {"OMPI_MCA_pml": "absent"}
        self.assertEqual(run("--help", ranks=3, env=broken_mpi).stdout.count("Usage:"), 1)
        self.assertRegex(run("--version", ranks=3, env=broken_mpi).stdout, r"\Ahsmq [\d.]+\n\Z")

    def test_the_man_page_has_every_option(self):
        page = (BUILD / "hsmq.1").read_text().replace("\\-", "-")
        for command in commands():
            self.assertIn(f".SS {command}\n", page)
            for option in options_of(command):
                self.assertRegex(page, rf"\.B\n\\&(-o, )?{option}\b")

    def test_completion(self):
        def offers(*words):
            script = ('source "$0"; COMP_WORDS=(hsmq "$@"); COMP_CWORD=$#; _hsmq; '
                      'echo "${COMPREPLY[@]}"')
            return subprocess.run(["bash", "-c", script, BUILD / "hsmq.bash", *words], check=True,
                                  capture_output=True, text=True).stdout.split()
        self.assertEqual(offers("g"), ["generate", "graph500"])
        self.assertEqual(offers("generate", "k"), ["kronecker"])
        self.assertEqual(offers("sssp", "g", "--"), options_of("sssp"))
        self.assertEqual(offers("sssp", "g", "--transport", "=", "r"), ["rma"])
        self.assertEqual(offers("bfs", "g", "--scheduler", "smq-"), ["smq-heap", "smq-skiplist"])
        self.assertEqual(offers("sssp", ""), [])


class Mistakes(Case):
    def test_each_names_its_cure(self):
        cures = {
            "": "--help",
            "ssp g": "did you mean sssp?",
            "rank_error": "did you mean rank-error?",
            "--threads 2 sssp g": "the command comes before",
            "version": "did you mean --version?",
            "sssp g --sorce 1": "did you mean --source?",
            "sssp g --thraeds=2": "did you mean --threads?",
            "sssp g -threads 2": "did you mean --threads?",
            "sssp g --steal_prob 1": "did you mean --steal-prob?",
            "sssp g --undir": "did you mean --undirected?",
            "sssp g --target 4": "did you mean --targets?",
            "mst g --target 4": "astar has",
            "sssp g --zzz": "hsmq sssp --help",
            "sssp": "needs GRAPH, as in: hsmq sssp",
            "sssp g 5": "no use for '5'",
            "sssp g --source": "needs a value",
            "sssp g --source --verify": "needs a value",
            "sssp g --verify=yes": "takes no value",
            "sssp g --trials 0": "from 1 to 1000000",
            "sssp g --trials 2.5": "whole number",
            "sssp g --seed 99999999999999999999": "whole number from 0 to 2^63 - 1",
            "sssp g --random-weights 9:1": "the lower first",
            "sssp g --partitioner meti": "auto|metis|block|hash",
            "sssp g --scheduler fifo": "smq-heap",
            "sssp g --steal-prob 3/2": "--steal-prob cannot be",
            "sweep g --threads 1,0": "--threads cannot be",
            "sssp g --partition metis": "did you mean --partitioner metis?",
            "sssp - --sources -": "standard input is named twice",
            "sssp g -o - --trace /dev/stdout": "standard output is named twice",
            "sssp g -o dist.tsv.xz": "end the name in .gz",
            "convert g g.zst --to edges": "end the name in .gz",
            "sweep g -o sweep.csv.gz": "leave out the .gz",
            "sweep g -o sweep.csv.xz": "leave out the .xz",
            "sssp g --trace t.lz4": "end the name in .gz",
            "convert g -o g.hsg": "hsmq convert IN OUT",
            "graph500 --scale 4 --verify --skip-validation": "only one",
            "sssp g --source 1 --sources s": "not both",
            "sssp g --partition p --partitioner hash": "only one",
            "sssp g --json -o -": "--json needs standard output",
            "convert g - --json": "--json needs standard output",
            "generate roads -o g": "needs --scale S",
            "generate road --scale 4 -o g.hsg": "roads",
            "generate grid --scale 4 --edge-factor 2 -o g.hsg": "kronecker",
            "partition g -o p": "--parts",
        }
        for line, cure in cures.items():
            with self.subTest(line=line):
                refusal(*line.split(), saying=[cure], cwd=self.directory)
        refusal("sssp", "", saying=["is empty"])
        self.assertEqual(list(self.directory.iterdir()), [])

    def test_an_option_that_will_not_do_what_it_seems_to_gets_a_warning(self):
        self.write_arcs([(1, 2), (2, 3)], "g")
        warnings = {
            "sssp g --delta 4": "the scheduler smq ignores --delta",
            "sssp g --scheduler obim --steal-prob 1/8": "the scheduler obim ignores --steal-prob",
            "sssp g --scheduler obim --delta 4": None,
            "convert g g.wel --parts 2": "only a .hsg keeps a partition",
            "convert g g.hsg.gz --parts 2": None,
            "convert g g.bin --parts 2 --to hsg": None,
            "partition g --parts 2 -o g.hsg": "the parts alone",
            "partition g --parts 2 -o g.hsg.part": None,
        }
        for line, warning in warnings.items():
            with self.subTest(line=line):
                said = run(*line.split(), "--quiet", cwd=self.directory).stderr
                self.assertEqual(said.count("hsmq: warning: "), bool(warning), said)
                self.assertIn(warning or "", said)

    def test_many_ranks_give_one_message(self):
        refusal("sssp", "g", "--sorce", 1, saying=["--source"], ranks=4)
        refusal("sssp", "g", "--threads", "x", saying=["threads"], ranks=4)

    def test_a_result_never_replaces_an_input(self):
        graph = self.write_arcs([(1, 2)])
        sources = self.write("sources.txt", "1\n")
        output = self.directory / "dist.tsv"
        for names in (["-o", graph], ["-o", sources], ["--trace", graph],
                      ["-o", output, "--trace", output]):
            refusal("sssp", graph, "--sources", sources, *names, saying=["would overwrite"])
        refusal("convert", graph, sources, "--partition", sources, saying=["would overwrite"])
        self.assertEqual((graph.read_text(), sources.read_text()), ("1 2\n", "1\n"))


class Progress(Case):
    def first_progress(self, reader, writer):
        """What a run that would take very long prints first."""
        run("generate", "grid", "--scale", 14, "-o", self.directory / "grid.hsg")
        line = [HSMQ, "sssp", "grid.hsg", "--source", "0", "--trials", "1000000", "--threads", "1"]
        with subprocess.Popen(line, cwd=self.directory, stderr=writer,
                              env={**os.environ, "TERM": "xterm"}) as process:
            os.close(writer)
            seen = ""
            while "left" not in seen and (more := os.read(reader, 4096)):
                seen += more.decode()
            process.kill()
        os.close(reader)
        self.assertRegex(seen, r"searches: [\d,]+ of 1,000,000, [\d.]+ per second")
        return seen

    def test_a_terminal_gets_one_line_rewritten(self):
        self.assertTrue(re.search(r"\r\x1b\[Ksearches", self.first_progress(*pty.openpty())))

    def test_a_log_gets_plain_lines(self):
        self.assertRegex(self.first_progress(*os.pipe()), r"\A(hsmq: [^\r\x1b]*\n)+\Z")


if __name__ == "__main__":
    main()
