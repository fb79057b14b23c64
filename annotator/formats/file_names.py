"""Names of audio files as they appear inside tables, from any operating system."""

import re
import unicodedata

from annotator.model.audio_suffixes import AUDIO_SUFFIXES

_AUDIO_SUFFIX = re.compile(rf"({'|'.join(map(re.escape, AUDIO_SUFFIXES))})$", re.IGNORECASE)


def is_audio_name(text: str) -> bool:
    return _AUDIO_SUFFIX.search(text[-6:]) is not None


def without_audio_suffix(name: str) -> str:
    """Unlike `Path.stem`, this leaves `night.2` whole."""
    return _AUDIO_SUFFIX.sub("", name)


def path_parts(text: str) -> list[str]:
    """Folders and file name, split at either kind of slash. Never empty."""
    parts = re.split(r"[\\/]", unicodedata.normalize("NFC", text).strip())
    return [part for part in parts if part not in ("", ".")] or [""]
