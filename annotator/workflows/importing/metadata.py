"""Giving recordings a participant, a class, a start time and other facts."""

from dataclasses import replace
from pathlib import Path

from annotator.formats.coughvid import read_sidecar
from annotator.model.errors import CoughmarkError
from annotator.model.records import Recording


def with_sidecar(recording: Recording, audio_path: Path) -> Recording:
    """With the facts of the JSON file beside the audio, as COUGHVID has, if there is one."""
    try:
        facts = read_sidecar(audio_path.with_suffix(".json"))
    except CoughmarkError:
        return recording
    return replace(
        recording,
        participant=facts.participant,
        class_name=facts.class_name,
        metadata=facts.metadata,
    )
