"""A returned copy may be damaged or edited by hand, so its rows are checked before they enter."""

import dataclasses
import json
from collections.abc import Mapping
from types import UnionType
from typing import Any, Literal, get_args, get_origin

from annotator.store.revisions import Revision
from annotator.store.tables import TABLES

MAX_REVISION_CHARACTERS = 8_000_000
MAX_DEPTH = 1_000_000_000


def check_revision(revision: Revision) -> None:
    """Raise unless the revision holds a well-typed record in the form that we write."""
    table = TABLES[revision.table_name]
    parents = json.loads(revision.parents)
    if not isinstance(parents, list) or not all(isinstance(each, str) for each in parents):
        raise ValueError("a revision's parents are not a list of ids")
    if not 0 <= revision.depth < MAX_DEPTH:
        raise ValueError("a revision's depth is out of range")
    if revision.data is None:
        return
    if len(revision.data) > MAX_REVISION_CHARACTERS:
        raise ValueError(f"a row of {table.name} is over {MAX_REVISION_CHARACTERS:,} characters")
    record = table.from_row(table.from_data(revision.data))
    for field in dataclasses.fields(record):
        if not _fits(getattr(record, field.name), field.type):
            raise ValueError(f"{table.name}.{field.name} holds a value of the wrong kind")
    if record.id != revision.row_id or table.to_data(table.to_row(record)) != revision.data:
        raise ValueError(f"a row of {table.name} was altered outside Coughmark")


def _fits(value: object, kind: Any) -> bool:
    origin, arguments = get_origin(kind), get_args(kind)
    if origin is Literal:
        return value in arguments
    if origin is UnionType:
        return any(_fits(value, option) for option in arguments)
    if origin is tuple:
        return isinstance(value, tuple) and all(_fits(item, arguments[0]) for item in value)
    if origin is Mapping:
        return isinstance(value, dict) and all(_fits(v, arguments[1]) for v in value.values())
    return kind is Any or isinstance(value, kind)
