"""Compression, archives, pipes, and files that span many blocks."""

import bz2
import gzip
import io
import lzma
import os
import struct
import tarfile
import zipfile
import zlib
from pathlib import Path

from hsmq_test import FULL, main
from reading import Reading

TEXT = b"p sp 3 2\na 1 2 5\na 2 3 7\n"
ARCS = [(1, 2, 5), (2, 3, 7)]


def zstd(data, repeats=0, byte=b" ", window_log=21):
    """A frame with `data` in a stored block, and then blocks that repeat a byte 2^17 times."""
    blocks = [struct.pack("<I", len(data) << 3)[:3] + data] + [b"\x02\x00\x10" + byte] * repeats
    return b"\x28\xb5\x2f\xfd\x00%c" % (window_log - 10 << 3) + b"".join(blocks) + b"\x01\x00\x00"


def tar(members, mode="w"):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode=mode) as archive:
        for name, data in members.items() if isinstance(members, dict) else members:
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return packed.getvalue()


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return packed.getvalue()


def flip(data, place):
    damaged = bytearray(data)
    damaged[place] ^= 1
    return bytes(damaged)


class Packing(Reading):
    def compression(self):
        for compress in gzip.compress, bz2.compress, lzma.compress, zstd:
            self.reads(compress(TEXT), ARCS)
            self.refuses(compress(b"1 2\n" * 20)[:-3], "truncated")
            first, second = compress(b"1 2\n"), compress(b"3 4\n")
            self.reads(first + second, [(1, 2, 1), (3, 4, 1)])
            for rest in second[:1], second[:3], second[:6], flip(second, 0), flip(second, 2):
                self.refuses(first + rest, "fetch the file again")
            self.refuses(compress(bytes(1 << 16)), "zero bytes")
        self.reads(zstd(TEXT, window_log=31), ARCS)
        self.reads(gzip.compress(bz2.compress(TEXT)), ARCS)
        self.reads("BZh1 b\n", [("BZh1", "b", 1)])
        self.refuses(zstd(b"", 1 << 19, b"\0"), "zero bytes")  # 64 GiB
        allocated = self.file("allocated", b"")
        os.truncate(allocated, 1 << 36)
        self.refuses(allocated, "zero bytes")
        self.reads(gzip.compress(TEXT[:11]) + gzip.compress(TEXT[11:]) + bytes(9), ARCS)
        self.reads(gzip.compress(TEXT.decode().encode("utf-16")), ARCS)
        self.refuses(flip(gzip.compress(TEXT), -6), "damaged")  # the checksum alone
        self.refuses(flip(tar({"a": TEXT}, "w:gz"), -6), "damaged")
        self.refuses(gzip.compress(TEXT) + b"more", "damaged")
        self.refuses(TEXT.decode().encode("utf-16")[:-1], "UTF-16")
        self.refuses(b"", "empty")
        self.refuses(gzip.compress(b""), "empty")
        self.refuses(self.directory / "absent", "absent", "No such file")
        self.refuses(self.directory, "directory")
        self.reads(Path("-"), ARCS)

    def archives(self):
        download = {"roads/README": b"Read me.", "roads/a.gr": TEXT, "roads/meta.a": b"name: a"}
        for archive in tar(download), tar(download, "w:bz2"), zipped(download):
            self.reads(archive, ARCS)
        two = zipped({"a.gr": TEXT, "more/b.txt": b"8 9\n"})
        self.refuses(two, "'a.gr'", "'more/b.txt'", "ARCHIVE/MEMBER")
        for member in "b.txt", "more/b.txt":
            self.reads(self.file("two.zip", two) / member, [(8, 9, 1)])
        self.refuses(self.file("two.zip", two) / "c.txt", "no such member")
        self.refuses(self.file("plain", TEXT) / "c.txt", "no directory or archive")
        self.refuses(zipped({"README": b"x"}), "no member")
        self.refuses(zipped({"[Content_Types].xml": b"x"}), "CSV")
        padded = lzma.compress(tar({"a": TEXT, "README": b"x" * 300_000}) + bytes(1 << 18))
        self.reads(self.file("a.tar.xz", padded) / "a", ARCS)
        damaged = self.file("a.tar.xz", flip(padded, -28))  # the checksum alone
        for path in damaged, damaged / "a":
            self.refuses(path, "damaged")
        self.refuses(zipped({"a": TEXT}).replace(struct.pack("<I", zlib.crc32(TEXT)), b"else"),
                     "damaged")
        one = zipped({"a": TEXT})
        self.refuses(flip(one, 6), "encrypted")
        self.refuses(flip(one, 8), "unpack it yourself")  # Deflate64, as Windows packs large files
        self.refuses(tar({"a.gr.gz": gzip.compress(TEXT)}), "gzip inside an archive")
        self.refuses(b"7z\xbc\xaf\x27\x1c\0", "7-Zip")
        self.reads("PK001 PK002\n", [("PK001", "PK002", 1)])
        self.refuses(tar({"a": TEXT * 99})[:1024], "truncated")
        self.reads(tar({"g/g.v": b"1\n2\n3\n", "g/g.e": b"1 2\n", "g/g-BFS": b"1 0\n",
                        "g/g.properties": b"graph.g.directed = false\n"}, "w:xz"),
                   [(1, 2, 1), (2, 1, 1)], ids=[1, 2, 3])

    def members(self):
        deep, top, newer = ("d1/e.txt", b"1 2\n"), ("./e.txt", b"3 4\n"), ("e.txt", b"5 6\n")
        for mode in "w", "w:gz":
            self.reads(self.file("x.tar", tar([deep, top], mode)) / "e.txt", [(3, 4, 1)])
            self.reads(self.file("x.tar", tar([deep, top, newer], mode)) / "e.txt", [(5, 6, 1)])
        self.reads(tar([top, newer]), [(5, 6, 1)])
        twins = {"d1/e.txt": b"1 2\n", "d2/e.txt": b"3 4\n"}
        for archive in tar(twins), zipped(twins):
            self.refuses(self.file("x", archive) / "e.txt", "'d1/e.txt'", "'d2/e.txt'")
            self.reads(self.file("x", archive) / "d2/e.txt", [(3, 4, 1)])
        accented = {"données/README": b"Read me.", "données/a.gr": TEXT}
        for archive in zipped(accented), tar(accented):
            self.reads(archive, ARCS)
            self.reads(self.file("x", archive) / "données/a.gr", ARCS)
        self.reads(tar({"g.v": b"1\n2\n", "g.e": b"1 2\n",
                        "g.properties": b"graph.g.directed: false\n"}), [(1, 2, 1), (2, 1, 1)])

    def padded_streams(self):
        """Galois's version 2, too long for its size to be known."""
        vertices = 140_000
        start = struct.pack(f"<4Q{vertices}Q3Q", 2, 4, vertices, 3, 1, *[2] * (vertices - 2), 3,
                            1, 2, 0)
        digests = set()

        def check(outcome):
            digests.add(outcome.digest)
            self.assertEqual((outcome.counts, len(digests)), ((vertices, 3), 1))

        for padding in b"", bytes(8):
            for pack in bytes, gzip.compress:
                self.add(pack(start + padding + struct.pack("<3I", 5, 6, 7)), check, verb="digest")

    def large_files(self):
        """Each form of one graph that spans blocks, runs of lines and steps of a stream."""
        leaves = 600_000
        star = f"{leaves + 1} {leaves}\n{' '.join(map(str, range(2, leaves + 2)))}\n"
        star = (star + "1\n" * leaves).encode()
        edges = "".join(f"1 {leaf}\r\n" for leaf in range(2, leaves + 2)).encode()
        ends = range(leaves, 2 * leaves + 1)
        binary = struct.pack(f"<4Q{leaves + 1}Q{2 * leaves}I", 1, 0, leaves + 1, 2 * leaves, *ends,
                             *range(1, leaves + 1), *[0] * leaves)
        digests = set()

        def check(outcome):
            digests.add(outcome.digest)
            self.assertEqual((outcome.counts, len(digests)), ((leaves + 1, 2 * leaves), 1))

        self.add(star, check, verb="digest")
        self.add(gzip.compress(star, 1), check, verb="digest")
        self.add(gzip.compress(binary, 1), check, verb="digest")
        self.add(edges.replace(b"\n", b""), check, verb="digest", undirected=1)
        self.refuses(gzip.compress(edges + b"x\n", 1), f"line {leaves + 1}:")
        self.refuses(gzip.compress(edges, 1)[:-99], "truncated")

    def limits(self):
        self.refuses(b"#" * (1 << 20) + b"\n1 2\n", "first MiB")
        if FULL:
            self.refuses(zstd(TEXT, 2100), "line 4", "256 MiB")
            self.refuses(TEXT + b" " * (257 << 20), "line 4", "256 MiB")
            self.refuses(bz2.compress(TEXT) + bz2.compress(b"c" * (1 << 20) + b"\n") * 400,
                         "500 times")

    def test_all(self):
        for group in (self.compression, self.archives, self.members, self.padded_streams,
                      self.large_files, self.limits):
            group()
        self.judge(stdin=gzip.compress(TEXT))


if __name__ == "__main__":
    main()
