"""A JSON header and numpy arrays in one zip, with no pickle."""

import io
import json
import zipfile
import zlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

Arrays = dict[str, np.ndarray]


def prefixed(folder: str, arrays: Mapping[str, np.ndarray]) -> Arrays:
    return {f"{folder}/{name}": array for name, array in arrays.items()}


def under(folder: str, arrays: Arrays) -> Arrays:
    """The arrays that `prefixed` put into this folder."""
    start = f"{folder}/"
    return {name.removeprefix(start): a for name, a in arrays.items() if name.startswith(start)}


def write_bundle(file: BinaryIO, header_name: str, header: dict[str, Any], arrays: Arrays) -> None:
    """The header comes first, so that its name tells the kind of a file that is cut off."""
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        with archive.open(header_name, "w", force_zip64=True) as member:
            member.write(json.dumps(header).encode())
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, array, allow_pickle=False)


def read_bundle(
    file: Path | BinaryIO, header_name: str, parse: Callable[[bytes], dict[str, Any]]
) -> tuple[dict[str, Any], Arrays]:
    """`parse` may refuse the header before any array is read. Damage raises `ValueError`."""
    try:
        with zipfile.ZipFile(file) as archive:
            header = parse(archive.read(header_name))
            return header, {
                name.removesuffix(".npy"): np.load(io.BytesIO(archive.read(name)))
                for name in archive.namelist()
                if name != header_name
            }
    # A damaged flag makes zipfile ask for a password, or for a method that it does not have.
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, RuntimeError) as error:
        raise ValueError("the zip is damaged") from error
