"""Counts for the list of recordings, taken in SQL so that 30,000 rows cost little."""

from annotator.store.study import Study


def judged_by_recording(
    study: Study, rater_id: str, run_id: str, recording_id: str | None = None
) -> dict[str, int]:
    """How many of a run's proposals the rater has dealt with in review."""
    one = "AND verdicts.recording_id = ?" if recording_id else ""
    rows = study.query(
        "SELECT verdicts.recording_id, count(*) FROM verdicts "
        "CROSS JOIN proposals ON proposals.id = proposal_id "
        f"WHERE rater_id = ? AND run_id = ? AND test_id IS NULL {one} GROUP BY 1",
        [rater_id, run_id, *([recording_id] if recording_id else [])],
    )
    return dict(rows)
