"""Which runs have been judged, and where."""

from annotator.store.study import Study


def judged_runs(study: Study) -> set[tuple[str, str | None]]:
    """The run's id and the listening test's, which is None for review."""
    sql = (
        "SELECT DISTINCT run_id, test_id FROM verdicts JOIN proposals "
        "ON proposals.id = proposal_id "
        "WHERE single IS NOT NULL AND source != 'bulk' AND presentation != 'practice'"
    )
    return set(study.query(sql))
