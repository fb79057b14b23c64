"""How long work tells its caller where it is."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

Item = TypeVar("Item")

Progress = Callable[[float, str], None]
"""Takes the share done (0 to 1) and what is being done. It may raise `Cancelled`."""


def no_progress(share: float, activity: str) -> None:
    """For callers that do not watch."""


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """Progress for one step that covers `start` to `end` of the whole."""
    return lambda share, activity: progress(start + share * (end - start), activity)


def in_steps(items: Sequence[Item], progress: Progress) -> Iterator[tuple[Item, Progress]]:
    """Each item with the progress for its equal share of the whole."""
    for index, item in enumerate(items):
        yield item, part_of(progress, index / len(items), (index + 1) / len(items))
