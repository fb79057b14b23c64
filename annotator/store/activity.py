"""When a rater did things, taken in SQL so that a large study costs little."""

from annotator.store.study import Study


def review_times(study: Study, rater_id: str) -> list[str]:
    sql = "SELECT at FROM changes WHERE author = ? AND scope = 'review'"
    return [at for (at,) in study.query(sql, [rater_id])]


def answer_times(study: Study, rater_id: str) -> list[str]:
    """From the answers themselves: those given in a browser enter the history all at once."""
    sql = "SELECT answered_at FROM verdicts WHERE rater_id = ? AND answered_at != ''"
    return [at for (at,) in study.query(sql, [rater_id])]
