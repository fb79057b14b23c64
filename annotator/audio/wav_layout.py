"""Where a WAV file's samples really are.

Recorders write the size last, so a flat battery leaves 0, 0xFFFFFFFF or a stale value, and a
32-bit size wraps at 4 GB. Libraries trust it and silently read too little. Here the size counts
only if the file ends there, or goes on with well-formed chunks or a tag.
"""

import os
import struct
from dataclasses import dataclass
from typing import BinaryIO

from annotator.audio.mpeg import skip_id3

_PCM, _FLOAT, _A_LAW, _MU_LAW, _EXTENSIBLE = 1, 3, 6, 7, 0xFFFE
_SUBTYPES = {
    (_PCM, 1): "PCM_U8",
    (_PCM, 2): "PCM_16",
    (_PCM, 3): "PCM_24",
    (_PCM, 4): "PCM_32",
    (_FLOAT, 4): "FLOAT",
    (_FLOAT, 8): "DOUBLE",
    (_A_LAW, 1): "ALAW",
    (_MU_LAW, 1): "ULAW",
}
_UNKNOWN_SIZES = (0, 0x7FFFFFFF, 0x80000000, 0xFFFFFFFF)
_UNKNOWN_TO_SOX = 0x7FFFF000
"""SoX rounds this down to whole frames."""
_WRAP = 1 << 32
_MAX_CHUNKS = 1000
_TAIL_BYTES = 1 << 12


@dataclass(frozen=True, slots=True)
class WavLayout:
    rate: int
    channels: int
    subtype: str | None
    """soundfile's name for the samples, or None if they are compressed."""
    offset: int
    size: int
    stated_size: int
    damage: str


def wav_layout(file: BinaryIO) -> WavLayout | None:
    """None if the header is not one of little-endian WAV with a format and a data chunk."""
    end = file.seek(0, os.SEEK_END)
    skip_id3(file)
    if file.read(12)[:4] not in (b"RIFF", b"RF64", b"BW64"):
        return None
    described, long_size = b"", None
    for _ in range(_MAX_CHUNKS):
        header = file.read(8)
        if len(header) < 8:
            return None
        name, size = struct.unpack("<4sI", header)
        offset = file.tell()
        if name == b"data":
            break
        if name == b"fmt ":
            described = file.read(min(size, 40))
        elif name == b"ds64":
            long_size = int.from_bytes(file.read(16)[8:], "little")
        file.seek(offset + size + size % 2)
    if name != b"data" or len(described) < 16:
        return None
    tag, channels, rate, _, frame_bytes, bits = struct.unpack("<HHIIHH", described[:16])
    if tag == _EXTENSIBLE:
        tag = int.from_bytes(described[24:26], "little")
    if not channels or not 0 < rate < 1 << 31:
        return None
    sample_bytes = (bits + 7) // 8
    plain = frame_bytes == channels * sample_bytes
    subtype = _SUBTYPES.get((tag, sample_bytes)) if plain else None
    stated = long_size if long_size is not None and size == 0xFFFFFFFF else size
    true_size, damage = _true_size(file, offset, stated, end, frame_bytes)
    return WavLayout(rate, channels, subtype, offset, true_size, stated, damage)


def is_big_endian(file: BinaryIO) -> bool:
    skip_id3(file)
    return file.read(4) == b"RIFX"


def _true_size(
    file: BinaryIO, offset: int, stated: int, end: int, frame_bytes: int
) -> tuple[int, str]:
    present = end - offset
    for size in range(stated, present + 1, _WRAP):
        if present - size < frame_bytes or _only_metadata_follows(file, offset + size, end):
            return size, ""
    if stated in _UNKNOWN_SIZES or 0 <= _UNKNOWN_TO_SOX - stated < frame_bytes:
        return _before_trailing_chunk(file, offset, end), ""
    if stated > present:
        return present, (
            f"The file is cut short: it holds {present / stated:.1%} of the audio that its "
            "header announces."
        )
    return _before_trailing_chunk(file, offset, end), (
        "The header announces less audio than the file holds, as after an interrupted "
        "recording. All of it is read."
    )


def _only_metadata_follows(file: BinaryIO, position: int, end: int) -> bool:
    for index in range(_MAX_CHUNKS):
        file.seek(position)
        header = file.read(9)
        if position % 2 and header[:1] == b"\0":  # Not every writer pads an odd chunk.
            position, header = position + 1, header[1:]
        if end - position < 8:
            return index > 0 or position == end
        if header.startswith((b"ID3\2", b"ID3\3", b"ID3\4", b"APETAGEX")):
            return True
        if header.startswith(b"TAG") and end - position == 128:
            return True
        if not all(32 <= byte < 127 for byte in header[:4]):
            return False
        position += 8 + int.from_bytes(header[4:8], "little")
        if position > end + 1:
            return header[:4] in (b"LIST", b"id3 ", b"ID3 ")
    return False


def _before_trailing_chunk(file: BinaryIO, offset: int, end: int) -> int:
    """The bytes up to the end of the file, less a closing list of tags that would click."""
    start = file.seek(max(offset, end - _TAIL_BYTES))
    found = file.read().rfind(b"LIST")
    if found >= 0 and _only_metadata_follows(file, start + found, end):
        return start + found - offset
    return end - offset
