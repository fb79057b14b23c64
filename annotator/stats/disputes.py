"""Events, the disagreements about them, and the lead's decisions.

A decision replaces all that its dispute holds, for as long as the inputs (each rater's spans,
labels and unsure flags there, and who finished that audio) are the same. After that the place
waits for the lead again, even if the raters now agree.
"""

import json
from collections.abc import Mapping, Sequence, Set
from operator import attrgetter
from typing import Any, Literal, NamedTuple

import numpy as np

from annotator.model.ids import derived_id
from annotator.model.span import SAME_EVENT_IOU, Span
from annotator.model.work import Annotation, Decision
from annotator.stats.axis import Ints, span_array
from annotator.stats.coverage import holds

Kind = Literal["split or merged", "label", "unsure", "missed", "edges far apart", "changed"]
"""`changed`: the lead had decided here, and the raters' work has changed since."""


class Event(NamedTuple):
    span: Span
    label: str
    votes: int = 0
    voters: int = 0
    """How many raters finished this audio; 0 for a run's proposal."""
    annotations: Sequence[Annotation] = ()
    """The raters' spans that it was made from."""
    decided: bool = False
    """Set by the lead."""
    score: float | None = None


class Dispute(NamedTuple):
    """One place in a recording and how the vote went. With no `kinds`, the raters agree."""

    recording_id: str
    span: Span
    kinds: tuple[Kind, ...]
    """The gravest first."""
    annotations: Sequence[Annotation]
    voter_ids: Set[str]
    """The raters who finished this audio, with or without a span here."""
    events: Sequence[Event]
    """What the gold standard now holds here."""
    waiting: bool
    decision: Decision | None = None
    outdated: tuple[Decision, ...] = ()
    """Earlier decisions here that no longer hold. A new decision should replace them."""

    @property
    def inputs(self) -> str:
        """The digest that a `Decision` carries."""
        work = sorted((a.rater_id, *a.span, a.label, int(a.unsure)) for a in self.annotations)
        return derived_id(*self.span, *sorted(self.voter_ids), json.dumps(work))


def apply_decisions(
    places: list[Dispute], decisions: Sequence[Decision], finished: Mapping[str, Sequence[Span]]
) -> list[Dispute]:
    """Every place of a recording, with the decisions that hold and those that no longer do."""
    by_inputs = {decision.inputs: decision for decision in sorted(decisions, key=attrgetter("id"))}

    def decided(place: Dispute) -> Dispute:
        decision = by_inputs.pop(place.inputs, None)
        if decision is None:
            return place
        events = [_decided_event(place, event) for event in decision.events]
        kinds = place.kinds or ("changed",)
        return place._replace(events=events, kinds=kinds, waiting=False, decision=decision)

    places = [decided(place) for place in places]
    place_spans = span_array([place.span for place in places])
    abandoned: dict[Span, list[Decision]] = {}
    for decision in list(by_inputs.values()):
        numbers = _concerning(decision.span, place_spans)
        for number in numbers:
            places[number] = _reopened(places[number], decision)
        if not numbers:
            abandoned.setdefault(decision.span, []).append(decision)
    # Where the raters have since deleted everything, the lead's events must not just vanish.
    for span, earlier in abandoned.items():
        voters = {rater for rater, spans in finished.items() if holds(spans, span)}
        place = decided(Dispute(earlier[0].recording_id, span, (), (), voters, (), False))
        for decision in earlier:
            if decision is not place.decision and decision.events:
                place = _reopened(place, decision)
        if voters:
            places.append(place)
    return places


def _concerning(span: Span, place_spans: Ints) -> list[int]:
    """The places that share at least half of the shorter span with `span`."""
    starts, ends = place_spans.T
    shared = np.minimum(ends, span.end) - np.maximum(starts, span.start)
    return [int(n) for n in np.flatnonzero(2 * shared >= np.minimum(ends - starts, span.length))]


def _reopened(place: Dispute, decision: Decision) -> Dispute:
    place = place._replace(outdated=(*place.outdated, decision))
    if place.decision or "changed" in place.kinds:
        return place
    return place._replace(kinds=(*place.kinds, "changed"), waiting=True)


def _decided_event(place: Dispute, event: Mapping[str, Any]) -> Event:
    span, label = Span(event["start"], event["end"]), event["label"]
    backers = {
        annotation.rater_id: annotation
        for annotation in place.annotations
        if annotation.label == label and annotation.span.iou(span) >= SAME_EVENT_IOU
    }
    voters = len(place.voter_ids)
    return Event(span, label, len(backers), voters, list(backers.values()), decided=True)
