"""What raters have deleted, so that a repeated import does not bring it back."""

from annotator.model.history import LEAD
from annotator.model.records import Record
from annotator.store.study import Study
from annotator.store.tables import table_of


def deleted_by_raters(study: Study, record_type: type[Record]) -> set[str]:
    """Ids of absent records that a rater deleted. Undoing an import does not count."""
    table = table_of(record_type).name
    sql = (
        "SELECT row_id FROM changes JOIN revisions ON changes.id = change_id "
        "WHERE author != ? AND table_name = ? AND data IS NULL "
        f"AND row_id NOT IN (SELECT id FROM {table})"
    )
    return {row_id for (row_id,) in study.query(sql, [LEAD, table])}
