"""The few columns that results need, as plain rows: whole records cost several times as much."""

from annotator.model.work import Presentation
from annotator.store.study import Study

ProposalRow = tuple[str, str, str, int, int, str]
"""Id, run id, recording id, start, end and label."""

VerdictRow = tuple[str | None, str, str, int | None, int, Presentation]
"""Listening test's id (None in review), proposal id, rater id, single, bulk and presentation."""


def proposal_rows(study: Study) -> list[ProposalRow]:
    return study.query(
        "SELECT id, run_id, recording_id, start_sample, end_sample, label FROM proposals"
    )


def verdict_rows(study: Study) -> list[VerdictRow]:
    """Without practice answers."""
    return study.query(
        "SELECT test_id, proposal_id, rater_id, single, source = 'bulk', presentation "
        "FROM verdicts WHERE presentation != 'practice'"
    )
