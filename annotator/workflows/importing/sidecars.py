"""Facts from the JSON file beside a recording, as COUGHVID and Coswara keep them."""

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

from annotator.formats.coughvid import FOLDER_SIDECAR, read_sidecar
from annotator.formats.metadata_table import Facts
from annotator.formats.table import column_key
from annotator.model.errors import CoughmarkError
from annotator.model.records import Recording
from annotator.store.study import Study
from annotator.workflows.recordings import audio_path


def with_sidecars(study: Study, given: Sequence[Recording]) -> tuple[list[Recording], list[str]]:
    """The recordings with their facts, and a note for each sidecar that could not be read."""
    described, notes = [], []

    @cache
    def facts_in(path: Path) -> Facts:
        try:
            return (read_sidecar(path) if os.path.lexists(path) else None) or Facts()
        except CoughmarkError as error:
            notes.append(f"{error}; mend it, then import it as metadata")
            return Facts()

    for recording in given:
        audio = audio_path(study, recording)
        shared = facts_in(audio.with_name(FOLDER_SIDECAR))
        # A file of that name which is about nobody may hold anything, such as a whole index.
        known = with_facts(recording, shared) if shared.participant else recording
        described.append(with_facts(known, facts_in(audio.with_suffix(".json"))))
    return described, notes


def with_facts(recording: Recording, facts: Facts) -> Recording:
    """New values replace old ones, under the old spelling of their name. Blanks erase nothing."""
    spellings = {column_key(name): name for name in recording.metadata}
    metadata = {spellings.get(column_key(name), name): v for name, v in facts.metadata.items()}
    return replace(
        recording,
        participant=facts.participant or recording.participant,
        class_name=facts.class_name or recording.class_name,
        start_time=facts.start_time or recording.start_time,
        metadata={**recording.metadata, **metadata},
    )
