"""Just enough of MPEG audio framing to recognise an MP3 and to see that bytes are missing."""

from typing import BinaryIO

_RATES = (44100, 48000, 32000)
_RATE_DIVISORS = {3: 1, 2: 2, 0: 4}
_MPEG1_KBITS = {
    2: (32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384),
    3: (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320),
}
_MPEG2_KBITS = (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160)
_FRAMES_IN_A_ROW = 4


def skip_id3(file: BinaryIO) -> int:
    """Move past any ID3v2 tags at the start, and return that position."""
    position = 0
    while True:
        file.seek(position)
        tag = file.read(10)
        if len(tag) < 10 or tag[:3] != b"ID3":
            return file.seek(position)
        size = sum(
            (byte & 0x7F) << shift for byte, shift in zip(tag[6:], (21, 14, 7, 0), strict=True)
        )
        position += 10 + size + (10 if tag[5] & 0x10 else 0)


def frame_bytes(header: bytes) -> int | None:
    """The size of the layer II or III frame that starts with these bytes, if one does."""
    if len(header) < 4 or header[0] != 0xFF or header[1] < 0xE0:
        return None
    version, layer = header[1] >> 3 & 3, 4 - (header[1] >> 1 & 3)
    bit_rate, rate, padding = header[2] >> 4, header[2] >> 2 & 3, header[2] >> 1 & 1
    if version == 1 or layer not in (2, 3) or bit_rate in (0, 15) or rate == 3:
        return None
    kbits = (_MPEG1_KBITS[layer] if version == 3 else _MPEG2_KBITS)[bit_rate - 1]
    samples = 576 if layer == 3 and version != 3 else 1152
    return samples * 125 * kbits // (_RATES[rate] // _RATE_DIVISORS[version]) + padding


def find_frames(head: bytes) -> int | None:
    """Where the first run of frames starts. One header alone turns up by chance in any file."""
    start = head.find(b"\xff")
    while start >= 0:
        position, count = start, 0
        while count < _FRAMES_IN_A_ROW and (size := frame_bytes(head[position : position + 4])):
            position, count = position + size, count + 1
        if count == _FRAMES_IN_A_ROW or (start == 0 and position == len(head)):
            return start
        start = head.find(b"\xff", start + 1)
    return None


def states_length(file: BinaryIO) -> bool:
    """Whether a Xing, Info or VBRI header gives the length. Without one it is only a guess."""
    skip_id3(file)
    head = file.read(1 << 15)
    start = find_frames(head) or 0
    return any(mark in head[start : start + 44] for mark in (b"Xing", b"Info", b"VBRI"))
