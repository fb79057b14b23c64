"""An edit in the making: changes laid over a sheet, which itself stays as it is until saved."""

import bisect
from collections.abc import Iterable
from dataclasses import replace

from annotator.model.ids import derived_id, new_id
from annotator.model.records import Proposal, Record
from annotator.model.sheet import Edit, Sheet
from annotator.model.span import SAME_EVENT_IOU, Span
from annotator.model.work import Annotation, Reason, Source, Verdict, verdict_id

_LONGEST_HOST = 10
"""An annotation is looked for up to so many of a proposal's lengths before it."""


class Draft:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self._annotations: dict[str, Annotation | None] = {}
        self._verdicts: dict[str, Verdict] = {}
        self._starts: list[tuple[int, str]] | None = None

    def put(self, annotation: Annotation) -> Annotation:
        self._annotations[annotation.id] = annotation
        if self._starts is not None:
            bisect.insort(self._starts, (annotation.span.start, annotation.id))
        return annotation

    def delete(self, annotation: Annotation) -> None:
        self._annotations[annotation.id] = None

    def annotation(self, annotation_id: str) -> Annotation | None:
        return self._annotations.get(annotation_id, self.sheet.annotations.get(annotation_id))

    def answers_to(self, proposal: Proposal) -> list[Annotation]:
        ids = {each.id for each in self.sheet.answers_to(proposal)} | self._annotations.keys()
        current = (self.annotation(each) for each in sorted(ids))
        return [each for each in current if each and proposal.id in each.proposal_ids]

    def verdict(self, proposal: Proposal) -> Verdict | None:
        return self._verdicts.get(proposal.id) or self.sheet.verdicts.get(proposal.id)

    def judge(
        self, proposal: Proposal, single: bool | None, source: Source, reason: Reason = ""
    ) -> None:
        rater_id = self.sheet.rater_id
        self._verdicts[proposal.id] = Verdict(
            verdict_id(rater_id, proposal.id),
            rater_id,
            proposal.id,
            proposal.recording_id,
            single,
            source,
            reason,
        )

    def adopt(self, proposal: Proposal) -> Annotation:
        """Link the proposal to the rater's annotation of that event, making one if none exists."""
        if match := self._best_match(proposal.span):
            return self.link(match, proposal.id)
        # The same id in every copy, so that accepting one proposal twice merges as one cough.
        shared_id = derived_id("annotation", self.sheet.rater_id, proposal.id)
        return self.put(
            Annotation(
                new_id() if self.annotation(shared_id) else shared_id,
                self.sheet.rater_id,
                proposal.recording_id,
                proposal.span,
                proposal.label,
                "accepted",
                proposal_ids=(proposal.id,),
                from_run_id=proposal.run_id,
            )
        )

    def link(self, annotation: Annotation, *proposal_ids: str) -> Annotation:
        linked = tuple(dict.fromkeys((*annotation.proposal_ids, *proposal_ids)))
        return self.put(replace(annotation, proposal_ids=linked))

    def nested_with(self, span: Span, label: str) -> list[Annotation]:
        """Where no annotation matches: those with this label in or around it, the closest first."""
        if self._best_match(span):
            return []
        near = self._near(span, _LONGEST_HOST)
        nested = [each for each in near if each.label == label and each.span.nests_with(span)]
        return sorted(nested, key=lambda each: -each.span.iou(span))

    def fold(self, repair: Annotation) -> None:
        """A repaired proposal that comes out as an event the rater already has is that event."""
        if repair.origin != "adjusted" or repair.note or repair.unsure:
            return
        others = (a for a in self._near(repair.span) if a.id != repair.id)
        if match := _closest(repair.span, (a for a in others if a.label == repair.label)):
            self.delete(repair)
            self.link(match, *repair.proposal_ids)

    def edit(self, title: str) -> Edit:
        existing = self.sheet.annotations
        put: list[Record] = [each for each in self._annotations.values() if each]
        gone = [key for key, each in self._annotations.items() if not each and key in existing]
        return Edit(title, (*put, *self._verdicts.values()), tuple(existing[key] for key in gone))

    def _best_match(self, span: Span) -> Annotation | None:
        return _closest(span, self._near(span))

    def _near(self, span: Span, lengths_before: int = 1) -> list[Annotation]:
        keys = self._starting_between(span.start - lengths_before * span.length, span.end)
        return [each for each in map(self.annotation, dict.fromkeys(keys)) if each]

    def _starting_between(self, low: int, high: int) -> list[str]:
        """One key press asks once, and a scan is quickest. Only a bulk edit repays an index."""
        if self._starts is None:
            everything = [*self.sheet.annotations.values(), *self._annotations.values()]
            if not self._annotations:
                found = (each for each in everything if each and low <= each.span.start <= high)
                return [key for _, key in sorted((each.span.start, each.id) for each in found)]
            self._starts = sorted((each.span.start, each.id) for each in everything if each)
        first = bisect.bisect_left(self._starts, (low, ""))
        last = bisect.bisect_left(self._starts, (high + 1, ""))
        return [key for _, key in self._starts[first:last]]


def _closest(span: Span, annotations: Iterable[Annotation]) -> Annotation | None:
    matches = [each for each in annotations if each.span.iou(span) >= SAME_EVENT_IOU]
    return max(matches, key=lambda each: each.span.iou(span), default=None)
