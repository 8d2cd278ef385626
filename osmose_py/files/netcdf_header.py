"""The header of a NetCDF-3 file, read to learn how long the file must be.

The library reads the missing end of such a file as zeros, without complaint, and trusts every count in its header.
The layout is that of the NetCDF classic format specification, versions CDF-1, CDF-2 and CDF-5.
"""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from osmose_py.errors import InputError

_CLASSIC = (b"CDF\x01", b"CDF\x02", b"CDF\x05")
SIGNATURES = (*_CLASSIC, b"\x89HDF")  # the first bytes of any NetCDF file
_ITEM_SIZE = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8, 7: 1, 8: 2, 9: 4, 10: 8, 11: 8}
_LONGEST_NAME = 256


def _least_length(stream: BinaryIO, version: int, length: int) -> int:
    def integer(size: int = 8 if version == 5 else 4) -> int:
        if len(raw := stream.read(size)) < size:
            raise ValueError("it ends within its header")
        return int.from_bytes(raw, "big")

    def skip(size: int) -> None:
        stream.seek(min(size + -size % 4, length), 1)

    def entries() -> Iterator[None]:
        integer(4)
        for _ in range(integer()):
            if not 0 < (letters := integer()) <= _LONGEST_NAME:
                raise ValueError("its header is damaged")
            skip(letters)
            yield

    def skip_attributes() -> None:
        for _ in entries():
            skip(_ITEM_SIZE[integer(4)] * integer())

    records = integer()
    lengths = [integer() for _ in entries()]
    skip_attributes()
    ends, growing = [0], []
    for _ in entries():
        shape = [lengths[integer()] for _ in range(integer())]
        skip_attributes()
        size = _ITEM_SIZE[integer(4)] * math.prod(filter(None, shape))
        integer()
        begin = integer(4 if version == 1 else 8)
        if shape[:1] == [0]:
            growing.append((begin, size))
        else:
            ends.append(begin + size)
    stride = sum(size + -size % 4 for _, size in growing) if len(growing) > 1 else sum(s for _, s in growing)
    return max(ends + [begin + (records - 1) * stride + size for begin, size in growing if records])


def refuse_cut_short(path: Path) -> None:
    """Files of other formats pass. Raises ValueError for a header that makes no sense."""
    length = path.stat().st_size
    with path.open("rb") as stream:
        if (magic := stream.read(4)) not in _CLASSIC:
            return
        try:
            needed = _least_length(stream, magic[3], length)
        except LookupError:
            raise ValueError("its header is damaged") from None
    if length < needed:
        raise InputError(f"{path} is truncated: it has {length} bytes of {needed}. Copy or make it again.")
