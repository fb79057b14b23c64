"""Rows that one rater changed differently in two copies. Every version stays in the history."""

from annotator.model.history import Conflict, Version
from annotator.store.revisions import Revision, read_change, revisions_of
from annotator.store.study import Study
from annotator.store.tables import TABLES, WORK_TABLES

# Histories that fork always hold two revisions of one depth.
_FORKED = f"""
    SELECT DISTINCT table_name, row_id FROM revisions WHERE table_name IN {WORK_TABLES}
    GROUP BY row_id, table_name, depth HAVING count(*) > 1 ORDER BY 1, 2"""


def list_conflicts(study: Study) -> list[Conflict]:
    found = []
    with study.snapshot():
        for table_name, row_id in study.query(_FORKED):
            table = TABLES[table_name]
            versions: dict[str | None, Version] = {}
            for head in _heads(study, table_name, row_id):
                record = None if head.data is None else table.from_row(table.from_data(head.data))
                change = read_change(study.db, head.change_id)
                versions.setdefault(head.data, Version(change, record))
            if len(versions) > 1:
                found.append(Conflict(table_name, row_id, tuple(versions.values())))
    return found


def settle(study: Study, conflict: Conflict, chosen: Version) -> None:
    """Put one version in use and stop reporting the conflict."""
    table = TABLES[conflict.table]
    with study.change("Choose between two copies") as writer:
        heads = [head.change_id for head in _heads(study, table.name, conflict.row_id)]
        row = table.to_row(chosen.record) if chosen.record else None
        writer.write(table, conflict.row_id, row, settles=heads[1:])


def _heads(study: Study, table_name: str, row_id: str) -> list[Revision]:
    """The revisions that nothing has replaced, the winner first.

    One that says the same as a replaced revision of the same depth is no rival: two copies made
    the same edit, and one of them went on from there.
    """
    history = revisions_of(study.db, table_name, row_id)
    parents = {parent for revision in history for parent in revision.parent_ids}
    replaced = {(r.depth, r.data) for r in history if r.change_id in parents}
    return [r for r in history if (r.depth, r.data) not in replaced]
