"""A small edge list in each kind of archive."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

PATH = b"1 2\n2 3\n"


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def tarred(files):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:bz2") as archive:
        for name, data in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return buffer.getvalue()


ARCHIVES = {
    "gzip": gzip.compress(PATH, mtime=0),
    "bzip2": bz2.compress(PATH),
    "xz": lzma.compress(PATH),
    "zip": zipped({"readme.html": b"<html>", "g.edges": PATH, "__MACOSX/._g.edges": b"\0"}),
    "konect": tarred({"g/README.g": b"x", "g/meta.g": b"x", "g/out.g": PATH}),
    "nested": zipped({"g.txt.gz": gzip.compress(PATH, mtime=0)}),
}
