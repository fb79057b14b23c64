"""What listening tests ask of the study file beyond plain selects."""

from annotator.model.records import ListeningTest, Proposal
from annotator.model.work import Verdict
from annotator.store.revisions import read_change, revisions_of
from annotator.store.study import Study
from annotator.store.tables import table_of
from annotator.store.undo import revert


def proposals_in_test(study: Study, test_id: str) -> list[Proposal]:
    table = table_of(Proposal)
    wanted = "SELECT proposal_id FROM listening_items WHERE test_id = ?"
    rows = study.query(f"{table.select_sql} WHERE id IN ({wanted})", [test_id])
    return [table.from_row(row) for row in rows]


def has_audio(study: Study, test_id: str) -> bool:
    """False for a test that is known only from rating sheets."""
    return bool(
        study.query(
            "SELECT 1 FROM listening_items JOIN proposals ON proposals.id = proposal_id "
            "JOIN recordings ON recordings.id = recording_id "
            "WHERE test_id = ? AND path != '' LIMIT 1",
            [test_id],
        )
    )


def ever_was(study: Study, verdict: Verdict) -> bool:
    """Whether the history holds exactly this verdict, in use or since replaced."""
    table = table_of(Verdict)
    sql = "SELECT 1 FROM revisions WHERE row_id = ? AND table_name = ? AND data = ?"
    return bool(study.query(sql, [verdict.id, table.name, table.to_data(table.to_row(verdict))]))


def restore_removed(study: Study, record_type: type[ListeningTest | Proposal], row_id: str) -> bool:
    """Reverse the change that removed this record, if one did."""
    with study.transaction() as db:
        history = revisions_of(db, table_of(record_type).name, row_id)
        if not history or history[0].data is not None:
            return False
        removal = read_change(db, history[0].change_id)
        with study.change(f"Reverse “{removal.title}” for imported answers") as writer:
            revert(study, writer, removal)
    return True
