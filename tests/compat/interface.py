"""Lists what compiled programs rely on: functions, callbacks, layouts and constants.

Run as a program, it adds what is new to interface.txt. It never removes a line from there, because
that would break a program built against an earlier release.
"""

import re
import subprocess
import tempfile
from pathlib import Path
from typing import Iterator

STORED = Path(__file__).with_name("interface.txt")
INCLUDE = Path(__file__).resolve().parents[2] / "include"
HEADERS = sorted(path for path in (INCLUDE / "hsmq").glob("*.h") if path.name != "version.h")


def without_comments(text: str) -> str:
    return " ".join(re.sub(r"/\*.*?\*/", " ", text, flags=re.S).split())


def signatures(header: str) -> Iterator[str]:
    """Without the parameters' names, which are free to change."""
    code = without_comments(re.sub(r"^#.*", "", header, flags=re.M))
    for kind, head, parameters in re.findall(r"(HSMQ_API|typedef) ([\w *]+)\(([^)]*)\)", code):
        types = re.sub(r"(?<=[\w*]) ?\b\w+(?=(\[\d*\])?(,|$))", "", parameters.strip())
        yield f"{'function' if kind == 'HSMQ_API' else 'callback'} {head}({types})"


def member_names(body: str) -> Iterator[str]:
    body = re.sub(r"\(\*(\w+)\)\([^)]*\)", r"\1", without_comments(body))
    yield from re.findall(r"(\w+)(?:\[\w+\])?[,;]", body)


def padding_probes(name: str, members: list[str]) -> Iterator[str]:
    """A caller's padding holds anything, so a member that is added must not lie in it."""
    ends = [*(f"offsetof({name}, {member})" for member in members[1:]), f"sizeof({name})"]
    for member, end in zip(members, ends):
        start = f"offsetof({name}, {member}) + sizeof((({name} *)0)->{member})"
        yield f'if ({start} < {end}) printf("padding {name} from %zu to %zu\\n", {start}, {end});'


def probes(header: str) -> Iterator[str]:
    """Statements of C that print the layouts and constants."""
    for comment, body, name in re.findall(r"(.*)\ntypedef struct \w+ \{([^}]*)\} (\w+);", header):
        members = list(member_names(body))
        if members[0] != "size" and "members may be added" not in comment:
            yield f'printf("size {name} %zu\\n", sizeof({name}));'
        for member in members:
            yield (f'printf("member {name}.{member} at %zu size %zu\\n", '
                   f"offsetof({name}, {member}), sizeof((({name} *)0)->{member}));")
        if members[0] == "size":
            yield from padding_probes(name, members)
    enums = " ".join(re.findall(r"enum \w+ \{([^}]*)\}", without_comments(header)))
    for name in re.findall(r"HSMQ_\w+", enums) + re.findall(r"#define (\w+) (?!__)", header):
        yield f'printf("constant {name} %llu\\n", (unsigned long long){name});'


def current() -> set[str]:
    lines = {line for header in HEADERS for line in signatures(header.read_text())}
    plain = [header for header in HEADERS if header.name != "mpi.h"]
    source = ["#include <stdio.h>", *(f"#include <hsmq/{header.name}>" for header in plain),
              "int main(void) {", *(p for header in plain for p in probes(header.read_text())), "}"]
    with tempfile.TemporaryDirectory() as scratch:
        program = Path(scratch) / "probe"
        subprocess.run(["cc", "-I", INCLUDE, "-o", program, "-x", "c", "-"],
                       input="\n".join(source), text=True, check=True)
        return lines | set(subprocess.check_output([program], text=True).splitlines())


def stored() -> set[str]:
    return set(STORED.read_text().splitlines())


if __name__ == "__main__":
    STORED.write_text("".join(line + "\n" for line in sorted(stored() | current())))
