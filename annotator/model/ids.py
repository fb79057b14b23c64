"""Ids that are unique across copies of a study."""

import hashlib
import json
import secrets

_ID_BYTES = 10
_CODE_CHARACTERS = 8


def new_id() -> str:
    return secrets.token_hex(_ID_BYTES)


def derived_id(*key: str | int) -> str:
    """The same id in every copy, for a thing that exists at most once for each key."""
    return hashlib.blake2b(json.dumps(key).encode(), digest_size=_ID_BYTES).hexdigest()


def short_code(*key: str | int) -> str:
    """What a user types to name a conflict or a disagreement."""
    return derived_id(*key)[:_CODE_CHARACTERS]
