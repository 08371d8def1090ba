"""The records of one sheet of an .xls file, as Microsoft's [MS-CFB] and [MS-XLS] lay them out."""

from collections.abc import Iterator, Sequence
from itertools import islice, takewhile
from struct import iter_unpack, unpack_from

COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"

_NO_SECTOR = 0xFFFFFFFA  # and above
_SMALL_STREAM, _SMALL_SECTOR, _ENTRY = 4096, 64, 128  # bytes
_BEGIN, _END, _SHEET = 0x809, 0x0A, 0x85


def sheet_records(content: bytes, index: int) -> Iterator[tuple[int, bytes]]:
    """The type and the data of each."""
    stream = _workbook_stream(content)
    starts = [unpack_from("<I", data)[0] for kind, data in _records(stream, 0) if kind == _SHEET]
    return _records(stream, starts[index])


def _records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    depth = 0  # a chart begins and ends inside its sheet
    while True:
        kind, size = unpack_from("<HH", stream, position)
        depth += (kind == _BEGIN) - (kind == _END)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[position + 4 : position + 4 + size]
        position += 4 + size


def _workbook_stream(content: bytes) -> bytes:
    size = 1 << unpack_from("<H", content, 30)[0]
    directory_start, _, _, small_links_start, _, more, more_count = unpack_from("<7I", content, 48)
    sectors = [content[start : start + size] for start in range(size, len(content), size)]
    holders = _numbers(content[76:512])  # the sectors that say which sector follows which
    for _ in range(min(more_count, len(sectors))):
        *further, more = _numbers(sectors[more])
        holders += further
    links = _numbers(b"".join(sectors[k] for k in takewhile(lambda k: k < _NO_SECTOR, holders)))
    directory = _chain(sectors, links, directory_start)
    entries = [directory[start : start + _ENTRY] for start in range(0, len(directory), _ENTRY)]
    names = [entry[:64].decode("utf-16-le", "replace").partition("\0")[0].lower() for entry in entries]
    start, length = unpack_from("<II", entries[names.index("workbook" if "workbook" in names else "book")], 116)
    if length < _SMALL_STREAM:  # it is then part of the root's stream
        root = _chain(sectors, links, unpack_from("<I", entries[0], 116)[0])
        links = _numbers(_chain(sectors, links, small_links_start))
        sectors = [root[k : k + _SMALL_SECTOR] for k in range(0, len(root), _SMALL_SECTOR)]
    return _chain(sectors, links, start)


def _chain(sectors: Sequence[bytes], links: Sequence[int], first: int) -> bytes:
    def follow(sector: int) -> Iterator[bytes]:
        while sector < _NO_SECTOR:
            yield sectors[sector]
            sector = links[sector]

    return b"".join(islice(follow(first), len(sectors)))


def _numbers(data: bytes) -> list[int]:
    return [number for (number,) in iter_unpack("<I", data)]
