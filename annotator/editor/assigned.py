"""What one rater has been given to do.

Ordinary assignments limit a rater to that audio. Stretches to hear in full come on top, so a
rater who has only those may still work on everything.
"""

from collections.abc import Sequence

from annotator.model.records import Assignment, Recording
from annotator.model.span import Span, difference, union
from annotator.model.work import Finished
from annotator.store.study import Study


class Assigned:
    def __init__(self, study: Study, rater_id: str) -> None:
        """An empty id stands for nobody, who may look at everything and change nothing."""
        self.rater_id = rater_id
        assignments = study.select(Assignment, rater_id=rater_id)
        self.limited = any(not assignment.hear_in_full for assignment in assignments)
        self._by_recording: dict[str, list[Assignment]] = {}
        for assignment in assignments:
            self._by_recording.setdefault(assignment.recording_id, []).append(assignment)

    def includes(self, recording: Recording) -> bool:
        return not self.limited or recording.id in self._by_recording

    def scope(self, recording: Recording) -> list[Span]:
        if not self.rater_id or recording.is_clip:
            return []
        if not self.limited:
            return [recording.span]
        return union(assignment.span for assignment in self._by_recording.get(recording.id, ()))

    def still_to_hear(self, recording_id: str, statements: Sequence[Finished]) -> list[Span]:
        """The stretches to hear in full that the rater has neither heard so nor excluded."""
        done = [each.span for each in statements if each.how in ("full", "excluded")]
        given = (
            each.span for each in self._by_recording.get(recording_id, ()) if each.hear_in_full
        )
        return [span for span in given if difference([span], done)]
