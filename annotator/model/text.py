"""Small rules for the text that users give us and that we show them."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import UTC, datetime
from itertools import islice

_MAX_FILE_NAME_BYTES = 120
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def tidy(text: str) -> str:
    """One Unicode form and single spaces, so that names typed alike compare equal."""
    return " ".join(unicodedata.normalize("NFC", text).split())


def name_key(text: str) -> str:
    """What makes two names the same name."""
    return tidy(text).casefold()


def safe_file_name(text: str) -> str:
    """One path component that is valid on every system and cannot leave its folder."""
    name = re.sub(r'[\x00-\x1f\x7f<>:"/\\|?*]', "_", tidy(text))
    name = name.encode(errors="replace")[:_MAX_FILE_NAME_BYTES].decode(errors="ignore")
    name = name.replace("?", "_").strip(". ")
    return f"_{name}" if not name or _WINDOWS_DEVICE.match(name) else name


def counted(count: int, noun: str, plural: str = "") -> str:
    """`1 cough`, `1,200 coughs`."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def some_of(names: Iterable[str], most: int = 5) -> str:
    """`a, b, c and 12 more`."""
    rest = iter(names)
    shown = ", ".join(islice(rest, most))
    more = sum(1 for _ in rest)
    return f"{shown} and {more:,} more" if more else shown


def now() -> str:
    """The present in UTC, in a form that sorts as text."""
    return datetime.now(UTC).isoformat(timespec="milliseconds")


def duration_words(seconds: float) -> str:
    """`42.0 s`, `12.5 min`, `7.25 h`."""
    if seconds < 120:
        return f"{seconds:.1f} s"
    return f"{seconds / 60:.1f} min" if seconds < 7200 else f"{seconds / 3600:.2f} h"


def rough_duration_words(seconds: float) -> str:
    """`45 s`, `12 min`, `3 h 05 min`: an amount of work, never a figure."""
    if seconds < 99.5:
        return f"{seconds:.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours:,} h {minutes:02} min" if hours else f"{minutes} min"


def moment_words(stamp: str) -> str:
    """A stored time on this machine's clock, to the minute."""
    try:
        return f"{datetime.fromisoformat(stamp).astimezone():%Y-%m-%d %H:%M}"
    except (ValueError, OverflowError, OSError):
        return stamp
