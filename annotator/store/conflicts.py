"""What one rater did differently in two copies. Every version stays in the history.

Either one row has rival revisions, or the rater marked the same sound anew in each copy, which
gives *twins*: two rows that would count as two coughs.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from annotator.model.draft import SAME_EVENT_IOU
from annotator.model.errors import file_error
from annotator.model.history import Conflict, Version
from annotator.model.records import Record
from annotator.model.work import Annotation, Verdict
from annotator.store.merging import record_of
from annotator.store.returned import History
from annotator.store.revisions import Revision, read_change, revisions_of
from annotator.store.study import Study
from annotator.store.tables import TABLES, WORK_TABLES

# Histories that fork always hold two revisions of one depth.
_FORKED = f"""
    SELECT DISTINCT table_name, row_id FROM revisions WHERE table_name IN {WORK_TABLES}
    GROUP BY row_id, table_name, depth HAVING count(*) > 1 ORDER BY 1, 2"""
_TWINS = "twin annotations"


def list_conflicts(study: Study) -> list[Conflict]:
    with study.snapshot():
        rivals = (_rivals(study, *key) for key in study.query(_FORKED))
        twins = (_twins(study, pair) for pair in study.recall(_TWINS) or [])
        return [conflict for conflict in (*rivals, *twins) if conflict]


def still_stands(study: Study, conflict: Conflict) -> bool:
    if conflict.twins:
        return conflict == _twins(study, sorted(each.id for each in _records(conflict)))
    return conflict == _rivals(study, conflict.table, conflict.row_id)


def settle(study: Study, conflict: Conflict, chosen: Version | None) -> None:
    """Put one version in use and stop reporting the conflict. None keeps both of two twins."""
    table = TABLES[conflict.table]
    with study.change("Choose between two copies") as writer:
        if not still_stands(study, conflict):
            raise file_error(study.path, "that conflict has changed meanwhile; look at it again")
        if conflict.twins:
            records, pair = _records(conflict), sorted(each.id for each in _records(conflict))
            study.remember(_TWINS, [each for each in study.recall(_TWINS) if each != pair])
            if chosen:
                writer.delete(*(record for record in records if record != chosen.record))
        elif chosen:
            heads = [head.change_id for head in _heads(study, table.name, conflict.row_id)]
            row = table.to_row(chosen.record) if chosen.record else None
            writer.write(table, conflict.row_id, row, settles=heads[1:])
        else:
            raise file_error(study.path, "only one version of that can be in use")


def note_twins(study: Study, history: History, arrived: Iterable[Record]) -> None:
    """Pair the annotations that just came with any of the same sound that their copy never saw."""
    seen = {revision.row_id for revision in history.revisions}
    by_sheet: dict[tuple[str, str], list[Annotation]] = defaultdict(list)
    for record in arrived:
        if isinstance(record, Annotation):
            by_sheet[record.recording_id, record.rater_id].append(record)
    pairs: set[tuple[str, ...]] = set()
    for (recording_id, rater_id), annotations in by_sheet.items():
        held = study.select(Annotation, recording_id=recording_id, rater_id=rater_id)
        pairs.update(_pairs(annotations, [each for each in held if each.id not in seen]))
    if pairs:
        study.remember(_TWINS, sorted(pairs | set(map(tuple, study.recall(_TWINS) or []))))


def _records(conflict: Conflict) -> list[Record]:
    return [version.record for version in conflict.versions if version.record]


def _pairs(annotations: list[Annotation], ordered: list[Annotation]) -> Iterator[tuple[str, ...]]:
    starts = [other.span.start for other in ordered]
    for one in annotations:
        first = bisect_left(starts, one.span.start - one.span.length)
        for other in ordered[first : bisect_left(starts, one.span.end + 1)]:
            if one.span.iou(other.span) >= SAME_EVENT_IOU:
                yield tuple(sorted((one.id, other.id)))


def _twins(study: Study, pair: list[str]) -> Conflict | None:
    one, other = (study.get(Annotation, row_id) for row_id in pair)
    if not (one and other and one.span.iou(other.span) >= SAME_EVENT_IOU):
        return None
    versions = [_version(study, revisions_of(study.db, "annotations", each)[0]) for each in pair]
    versions.sort(key=lambda version: version.change.at, reverse=True)
    return Conflict("annotations", one.id, tuple(versions), twins=True)


def _rivals(study: Study, table_name: str, row_id: str) -> Conflict | None:
    versions: dict[Record | None, Version] = {}
    for head in _heads(study, table_name, row_id):
        version = _version(study, head)
        versions.setdefault(_meaning(version.record), version)
    return Conflict(table_name, row_id, tuple(versions.values())) if len(versions) > 1 else None


def _version(study: Study, revision: Revision) -> Version:
    return Version(read_change(study.db, revision.change_id), record_of(revision))


def _meaning(record: Record | None) -> Record | None:
    """Without how and when it was said: the same answer given twice is no conflict."""
    if isinstance(record, Verdict):
        # Bulk verdicts are left out of the figures, so that source does make a difference.
        return replace(record, answered_at="", source="bulk" if record.source == "bulk" else "key")
    if isinstance(record, Annotation):
        return replace(record, origin="drawn", proposal_ids=(), from_run_id=None)
    return record


def _heads(study: Study, table_name: str, row_id: str) -> list[Revision]:
    """The revisions that nothing has replaced, the winner first."""
    history = revisions_of(study.db, table_name, row_id)
    parents = {parent for revision in history for parent in revision.parent_ids}
    return [revision for revision in history if revision.change_id not in parents]
