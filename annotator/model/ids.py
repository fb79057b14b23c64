"""Ids that are unique across copies of a study."""

import hashlib
import json
import secrets

_ID_BYTES = 10


def new_id() -> str:
    return secrets.token_hex(_ID_BYTES)


def derived_id(*key: str | int) -> str:
    """The same id in every copy, for a thing that exists at most once for each key."""
    return hashlib.blake2b(json.dumps(key).encode(), digest_size=_ID_BYTES).hexdigest()
