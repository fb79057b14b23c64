"""Moving history between copies of a study.

A merge takes the raters' work, with any raters, labels, runs and listening tests that were made
in the copy. Recordings, settings, assignments and the lead's decisions stay as they are here.
"""

import sqlite3
import tempfile
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from sqlite_utils import Database

from annotator.model.errors import CoughmarkError, file_error
from annotator.model.history import Change
from annotator.model.records import Record
from annotator.store import migrations
from annotator.store.connection import connect, explained, study_format
from annotator.store.revisions import (
    CHANGE_COLUMNS,
    INSERT_REVISION,
    REVISION_COLUMNS,
    Revision,
    insert_change,
    read_change,
    revisions_of,
    set_row,
)
from annotator.store.study import Study
from annotator.store.tables import TABLES, WORK_TABLES
from annotator.store.undo import revert
from annotator.store.validation import check_revision

_NAMED_TABLES = ("raters", "labels")
_FIXED_TABLES = ("runs", "analyses", "proposals", "listening_tests", "listening_items")


@dataclass(frozen=True)
class History:
    """Revisions read from one copy, and the changes that made them."""

    source: Path
    changes: list[Change]
    revisions: list[Revision]


@dataclass(frozen=True)
class Merged:
    """How taking in one history altered the study."""

    revisions: int
    added: list[Record]
    changed: list[Record]
    deleted: list[Record]


def read_returned(study: Study, copy_path: Path) -> History:
    """What a copy has to give. The copy is left as it is."""
    with _reading(copy_path) as db:
        if not {"study", "changes", "revisions"} <= set(db.table_names()):
            raise file_error(copy_path, "not a Coughmark study")
        if db.execute("SELECT id FROM study").fetchone() != (study.id,):
            raise file_error(copy_path, f"not a copy of {study.path.name}, but another study")
        history = _read(db, copy_path, "scope != 'handout'")
    taken = [
        revision
        for revision in history.revisions
        if revision.table_name in WORK_TABLES
        or (revision.table_name in _NAMED_TABLES + _FIXED_TABLES and revision.depth == 0)
    ]
    try:
        for revision in taken:
            check_revision(revision)
    except (ValueError, TypeError, KeyError, RecursionError) as error:
        raise file_error(copy_path, f"its history is damaged ({error})") from error
    return replace(history, revisions=taken)


def read_own_work(study: Study, rater_id: str, recording_ids: Collection[str]) -> History:
    """One rater's work on some recordings, with its history and nothing of anyone else's."""
    owned = {
        (table_name, row_id)
        for table_name, row_id, recording_id in study.query(
            "SELECT table_name, row_id, json_extract(data, '$.recording_id') FROM revisions "
            f"WHERE table_name IN {WORK_TABLES} AND json_extract(data, '$.rater_id') = ?",
            [rater_id],
        )
        if recording_id in recording_ids
    }
    with explained(study.path):
        history = _read(study.db, study.path, f"table_name IN {WORK_TABLES}")
    return History(
        study.path,
        # Another author's title, such as an import's, may name other raters.
        [c if c.author == rater_id else replace(c, title="Import") for c in history.changes],
        [r for r in history.revisions if (r.table_name, r.row_id) in owned],
    )


def take_in(study: Study, history: History) -> Merged:
    """Add the revisions that the study lacks, and bring their rows up to date."""
    with study.transaction() as db:
        fresh = [revision for revision in history.revisions if _is_new(db, revision)]
        wanted = {revision.change_id for revision in fresh}
        before = {key: _winning_record(db, *key) for key in dict.fromkeys(r[1:3] for r in fresh)}
        try:
            for change in history.changes:
                if change.id in wanted:
                    insert_change(db, change)
            db.conn.executemany(INSERT_REVISION, fresh)
            after = {key: _winning_record(db, *key) for key in before}
            for (table_name, row_id), record in after.items():
                table = TABLES[table_name]
                set_row(db, table, row_id, table.to_row(record) if record else None)
        except (sqlite3.IntegrityError, OverflowError, UnicodeError) as error:
            raise file_error(history.source, f"its history is damaged ({error})") from error
        if fresh:
            _restore_what_work_needs(study, history.source)
    return Merged(
        revisions=len(fresh),
        added=[new for key, new in after.items() if new and not before[key]],
        changed=[new for key, new in after.items() if new and before[key] not in (None, new)],
        deleted=[old for key, old in before.items() if old and not after[key]],
    )


@contextmanager
def _reading(path: Path) -> Iterator[Database]:
    outdated = study_format(path) < len(migrations.STEPS)
    with explained(path), closing(connect(path, "ro")) as db:
        if not outdated:
            db.conn.execute("BEGIN")
            yield db
            return
        with (
            tempfile.TemporaryDirectory() as folder,
            closing(connect(Path(folder, "upgraded"), "rwc")) as upgraded,
        ):
            db.conn.backup(upgraded.conn)
            migrations.migrate(upgraded)
            yield upgraded


def _read(db: Database, source: Path, condition: str) -> History:
    changes = db.execute(f"SELECT {CHANGE_COLUMNS} FROM changes ORDER BY sequence").fetchall()
    revisions = db.execute(
        f"SELECT {REVISION_COLUMNS} FROM revisions JOIN changes ON changes.id = change_id "
        f"WHERE {condition} ORDER BY revisions.rowid"
    )
    return History(source, [Change(*row) for row in changes], list(map(Revision._make, revisions)))


def _is_new(db: Database, revision: Revision) -> bool:
    known = revisions_of(db, revision.table_name, revision.row_id)
    if revision.table_name in _FIXED_TABLES:
        return not known
    return all(other.change_id != revision.change_id for other in known)


def _winning_record(db: Database, table_name: str, row_id: str) -> Record | None:
    table = TABLES[table_name]
    history = revisions_of(db, table_name, row_id)
    data = history[0].data if history else None
    return None if data is None else table.from_row(table.from_data(data))


def _restore_what_work_needs(study: Study, source: Path) -> None:
    """Bring back a run or test that was removed here while a rater worked on it elsewhere."""
    db = study.db
    while orphan := db.execute("PRAGMA foreign_key_check").fetchone():
        child, rowid, parent, key_number = orphan
        column = db.execute(
            'SELECT "from" FROM pragma_foreign_key_list(?) WHERE id = ?', [child, key_number]
        ).fetchone()[0]
        (missing,) = db.execute(f"SELECT {column} FROM {child} WHERE rowid = ?", [rowid]).fetchone()
        history = revisions_of(db, parent, missing)
        if not history or history[0].depth == 0 or history[0].data is not None:
            raise _lacking(study, source, parent)
        removal = read_change(db, history[0].change_id)
        with study.change(f"Reverse “{removal.title}” for merged work") as writer:
            revert(study, writer, removal)
        if revisions_of(db, parent, missing)[0].data is None:
            raise _lacking(study, source, parent)


def _lacking(study: Study, source: Path, table_name: str) -> CoughmarkError:
    what = table_name.replace("_", " ")
    advice = "; add the same audio here first" if table_name == "recordings" else ""
    return file_error(source, f"it has work on {what} that {study.path.name} lacks{advice}")
