"""Seeing that a stream which states no length was cut: its last piece is incomplete."""

import os
from typing import BinaryIO

_MAX_OGG_PAGE_BYTES = 65307
_OGG_HEADER_BYTES = 27


def is_cut_short(file: BinaryIO, container: str) -> bool:
    if container == "ogg":
        return _ends_inside_a_page(file)
    return container == "matroska" and _ends_inside_an_element(file)


def _ends_inside_a_page(file: BinaryIO) -> bool:
    file.seek(max(0, file.seek(0, os.SEEK_END) - _MAX_OGG_PAGE_BYTES))
    tail = file.read()
    page = tail[tail.rfind(b"OggS\0") :]
    if len(page) < _OGG_HEADER_BYTES:
        return True
    body = _OGG_HEADER_BYTES + page[_OGG_HEADER_BYTES - 1]
    return len(page) < body + sum(page[_OGG_HEADER_BYTES:body])


def _ends_inside_an_element(file: BinaryIO) -> bool:
    end, position = file.seek(0, os.SEEK_END), 0
    while position < end:
        file.seek(position)
        header = file.read(18).ljust(18, b"\x80")
        id_bytes = 9 - header[0].bit_length()
        size_bytes = 9 - header[id_bytes].bit_length()
        if id_bytes > 4 or size_bytes > 8:
            return False  # Padding, not an element.
        unknown = (1 << 7 * size_bytes) - 1
        size = int.from_bytes(header[id_bytes : id_bytes + size_bytes]) & unknown
        # A browser leaves sizes unknown; the element's children then follow directly.
        position += id_bytes + size_bytes + (0 if size == unknown else size)
    return position > end
