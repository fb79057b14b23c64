"""From the network's probabilities to scored candidates, in frames.

A candidate is a run of frames inside a cough, cut wherever another cough starts. Its extent and its
score never depend on the sensitivity, which only chooses among candidates.
"""

from collections.abc import Iterable, Iterator
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from segmenters.methods.learned.frontend import Floats

INSIDE, STARTS, ENDS = 0, 1, 2
SHORTEST_FRAMES = 8
START_REACH_FRAMES = 4
"""How far a start may lie from the edge of its run."""
FAINT_START = 0.15
END_REACH_FRAMES = 6
LONGEST_RUN_FRAMES = 3000
"""A longer run is cut here, so that memory stays bounded whatever the sound."""


class Candidate(NamedTuple):
    start: float
    end: float
    score: float


def decode(
    blocks: Iterable[Floats], edge_threshold: float, split_threshold: float
) -> Iterator[Candidate]:
    """Candidates in order, never overlapping. Where blocks begin and end makes no difference."""
    margin = np.zeros((SHORTEST_FRAMES, 3), np.float32)
    held, first, previous_end = margin, -len(margin), 0.0
    for block in chain(blocks, [margin, margin]):
        held = np.concatenate([held, block])
        runs, decided = _finished_runs(held[:, INSIDE] > edge_threshold, len(margin))
        for run in runs:
            cuts = _cuts(held[:, STARTS], *run, split_threshold)
            for start, end in pairwise(cuts):
                onset, score = _judge(held, start, end, first)
                yield Candidate(max(onset, previous_end), first + end, score)
                previous_end = first + end
        held, first = held[decided - len(margin) :], first + decided - len(margin)


def _finished_runs(inside: NDArray[np.bool_], margin: int) -> tuple[list[tuple[int, int]], int]:
    """The runs between the margins that later frames cannot change, and where to go on from."""
    limit = max(len(inside) - margin, margin)
    edges = margin + np.flatnonzero(np.diff(inside[margin:limit], prepend=False, append=False))
    runs, decided = [], limit
    for start, end in edges.reshape(-1, 2).tolist():
        while end - start > LONGEST_RUN_FRAMES:
            runs.append((start, start + LONGEST_RUN_FRAMES))
            start += LONGEST_RUN_FRAMES
        if end == limit:
            decided = start
        elif end - start >= SHORTEST_FRAMES:
            runs.append((start, end))
    return runs, decided


def _cuts(starts: Floats, start: int, end: int, split_threshold: float) -> list[int]:
    """The run's edges, and between them each peak of `starts` that leaves room on both sides."""
    cuts = [start]
    for frame in (start + np.flatnonzero(starts[start:end] > split_threshold)).tolist():
        if cuts[-1] + SHORTEST_FRAMES <= frame <= end - SHORTEST_FRAMES:
            nearby = starts[frame - SHORTEST_FRAMES : frame + SHORTEST_FRAMES + 1]
            if starts[frame] == nearby.max():
                cuts.append(frame)
    return [*cuts, end]


def _judge(frames: Floats, start: int, end: int, first: int) -> tuple[float, float]:
    """Where the piece begins, between frames, and how sure its body, start and end are."""
    nearby = frames[start - START_REACH_FRAMES : start + START_REACH_FRAMES + 1, STARTS]
    peak = start - START_REACH_FRAMES + int(nearby.argmax())
    before, height, after = frames[peak - 1 : peak + 2, STARTS].tolist()
    ending = float(frames[end - END_REACH_FRAMES : end + END_REACH_FRAMES, ENDS].max())
    score = float(frames[start:end, INSIDE].mean()) * height**0.6 * ending**0.2
    if height < FAINT_START:
        return first + start, score
    bend = 2 * height - before - after
    vertex = min(max((after - before) / (2 * bend), -0.5), 0.5) if bend > 0 else 0
    return first + peak + 0.5 + vertex, score
