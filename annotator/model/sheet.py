"""One rater's work on one recording, and the difference that an edit makes to it."""

from collections.abc import Iterable
from dataclasses import dataclass

from annotator.model.records import Proposal, Record, Recording
from annotator.model.work import Annotation, Finished, Verdict


@dataclass(frozen=True)
class Edit:
    """What one action adds, replaces and removes. It is saved, and undone, as one step."""

    title: str
    put: tuple[Record, ...] = ()
    deleted: tuple[Record, ...] = ()

    @property
    def annotations(self) -> list[Annotation]:
        """The annotations that it made or changed."""
        return [record for record in self.put if isinstance(record, Annotation)]


class Sheet:
    """Held in memory while a recording is open, so that an edit costs the same in a long one."""

    def __init__(self, rater_id: str, recording: Recording, records: Iterable[Record] = ()) -> None:
        self.rater_id = rater_id
        self.recording = recording
        self.annotations: dict[str, Annotation] = {}
        self.verdicts: dict[str, Verdict] = {}
        """Review verdicts, by the id of their proposal."""
        self.finished: dict[str, Finished] = {}
        self._answers: dict[str, set[str]] = {}
        self.apply(records, ())

    def apply(self, put: Iterable[Record], deleted: Iterable[Record]) -> None:
        """Take in saved changes. Records of other sheets are passed over."""
        for record in deleted:
            self._remove(record)
        for record in put:
            self._remove(record)
            self._add(record)

    def answers_to(self, proposal: Proposal) -> list[Annotation]:
        """The annotations linked to a proposal, in time order."""
        linked = [self.annotations[each] for each in self._answers.get(proposal.id, ())]
        if len(linked) > 1:
            linked.sort(key=lambda annotation: (annotation.span, annotation.id))
        return linked

    def _add(self, record: Record) -> None:
        if not isinstance(record, Annotation | Verdict | Finished):
            return
        if (record.rater_id, record.recording_id) != (self.rater_id, self.recording.id):
            return
        if isinstance(record, Annotation):
            self.annotations[record.id] = record
            for proposal_id in record.proposal_ids:
                self._answers.setdefault(proposal_id, set()).add(record.id)
        elif isinstance(record, Finished):
            self.finished[record.id] = record
        elif record.test_id is None:
            self.verdicts[record.proposal_id] = record

    def _remove(self, record: Record) -> None:
        if isinstance(record, Annotation) and record.id in self.annotations:
            for proposal_id in self.annotations.pop(record.id).proposal_ids:
                self._answers[proposal_id].discard(record.id)
        elif isinstance(record, Finished):
            self.finished.pop(record.id, None)
        elif isinstance(record, Verdict):
            held = self.verdicts.get(record.proposal_id)
            if held and held.id == record.id:
                del self.verdicts[record.proposal_id]
