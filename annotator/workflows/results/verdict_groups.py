"""Precision by listening and agreement for groups of rated clips, from a study or from sheets."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

import numpy as np

from annotator.model.records import Recording
from annotator.model.span import Span
from annotator.stats.agreement import UNRATED, Agreement, Ratings, agreement, precision_draws, votes
from annotator.stats.axis import Ints
from annotator.stats.bootstrap import Sampling, sampling_warnings, with_interval
from annotator.stats.estimate import Estimate


class Clip(NamedTuple):
    name: str
    """The recording's name, or the clip's in a sheet."""
    recording: Recording | None = None
    span: Span | None = None
    proposal_id: str | None = None


class RatedClip(NamedTuple):
    clip: Clip
    single: int
    non_single: int
    answers: Sequence[int]
    """1, 0 or `UNRATED` for each of the group's raters."""


@dataclass(frozen=True, slots=True)
class VerdictGroup:
    """One run in review or in one listening test, or one worksheet."""

    name: str
    test: str | None
    run_id: str | None
    agreement: Agreement
    clips: tuple[RatedClip, ...]
    """Those with at least one rating."""
    notes: tuple[str, ...]

    @property
    def title(self) -> str:
        return self.name if self.test is None else f"{self.name} ({self.test})"

    @property
    def disputed(self) -> list[RatedClip]:
        """The clips that raters disagree on, the closest votes first."""
        split = [clip for clip in self.clips if clip.single and clip.non_single]
        return sorted(split, key=lambda c: abs(c.single - c.non_single) / (c.single + c.non_single))


@dataclass(frozen=True, slots=True)
class PrecisionDifference:
    """Between two groups of one test, or of review: the first minus the second."""

    first: str
    second: str
    test: str | None
    precision: Estimate
    sampling: Sampling


@dataclass(frozen=True, slots=True)
class VerdictResults:
    groups: tuple[VerdictGroup, ...]
    differences: tuple[PrecisionDifference, ...]
    notes: tuple[str, ...]


@dataclass(slots=True)
class Answers:
    """The verdicts of one group, as they are gathered."""

    name: str
    test: str | None = None
    run_id: str | None = None
    clips: dict[str, Clip] = field(default_factory=dict)
    """By any key, rated or not."""
    by_rater: dict[str, dict[str, int]] = field(default_factory=dict)
    """For each rater's name, 1 or 0 by the clip's key."""
    repeats: Mapping[str, tuple[int, int]] = field(default_factory=dict)
    notes: Sequence[str] = ()


Clustering = Callable[[Sequence[Clip]], tuple[Sampling, Ints]]


def verdict_results(
    gathered: Sequence[Answers], clustering: Clustering, notes: Sequence[str]
) -> VerdictResults:
    groups, tables = [], []
    for answers in gathered:
        names = sorted(name for name, own in answers.by_rater.items() if own)
        clips, ratings = _table(answers, names)
        sampling, clusters = clustering(clips)
        unrated = len(answers.clips) - len(clips)
        figures = agreement(ratings, names, clusters, sampling, unrated, answers.repeats)
        yes, no = votes(ratings)
        rated = tuple(map(RatedClip, clips, yes.tolist(), no.tolist(), ratings.tolist()))
        own_notes = tuple(answers.notes)
        groups.append(
            VerdictGroup(answers.name, answers.test, answers.run_id, figures, rated, own_notes)
        )
        tables.append((clips, ratings))
    differences = []
    for test in dict.fromkeys(group.test for group in groups):
        rivals = {
            group.name: table
            for group, table in zip(groups, tables, strict=True)
            if group.test == test and group.clips
        }
        differences += _differences(rivals, test, clustering)
    warnings = sampling_warnings(group.agreement.sampling for group in groups)
    return VerdictResults(tuple(groups), tuple(differences), (*notes, *warnings))


def _table(answers: Answers, names: Sequence[str]) -> tuple[list[Clip], Ratings]:
    """The rated clips in a fixed order, so that the draws do not depend on how they were stored."""
    rated = set().union(*answers.by_rater.values())
    keys = sorted(rated, key=lambda key: (answers.clips[key].name, answers.clips[key].span, key))
    ratings = np.empty((len(keys), len(names)), np.int8)
    for column, name in enumerate(names):
        own = answers.by_rater[name]
        ratings[:, column] = [own.get(key, UNRATED) for key in keys]
    return [answers.clips[key] for key in keys], ratings


def _differences(
    tables: Mapping[str, tuple[list[Clip], Ratings]], test: str | None, clustering: Clustering
) -> list[PrecisionDifference]:
    if len(tables) < 2:
        return []
    sampling, clusters = clustering([clip for clips, _ in tables.values() for clip in clips])
    every = precision_draws([ratings for _, ratings in tables.values()], clusters, sampling)
    draws = dict(zip(tables, every, strict=True))
    reason = "one of them has no clip with a majority"
    return [
        PrecisionDifference(a, b, test, with_interval(draws[a] - draws[b], reason), sampling)
        for a, b in combinations(draws, 2)
    ]
