"""Cough measures in total, by participant, by recording and by clock hour."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial
from typing import NamedTuple

from annotator.model.errors import CoughmarkError
from annotator.model.progress import Progress, no_progress
from annotator.model.records import Recording
from annotator.model.text import counted
from annotator.stats.bootstrap import HOUR_S
from annotator.stats.levels import level
from annotator.stats.measures import Measures, Tally, measures, tally_by_hour
from annotator.store.study import Study
from annotator.workflows.gold import GoldStandard, gold_standard
from annotator.workflows.recordings import open_recording
from annotator.workflows.results.options import DEFAULT_OPTIONS, ResultOptions
from annotator.workflows.sources import (
    GOLD,
    RecordingEvents,
    Source,
    gold_events,
    hearing_notes,
    label_name,
    source_events,
)

SNORE = "snore"


class HourCount(NamedTuple):
    hour: datetime | int
    """Its start on the local clock; without a start time, the hours since the recording began."""
    measures: Measures | None
    """None for an hour with no covered audio, which is missing and not zero."""

    @property
    def name(self) -> str:
        return f"+{self.hour} h" if isinstance(self.hour, int) else f"{self.hour:%Y-%m-%d %H:%M}"


@dataclass(frozen=True, slots=True)
class CountRow:
    name: str
    measures: Measures | None
    """None where no audio is covered."""
    hours: tuple[HourCount, ...]
    """Every clock hour that its recordings reach into."""
    recording: Recording | None = None


@dataclass(frozen=True, slots=True)
class Counts:
    source_words: str
    label: str
    """What the measures call coughs."""
    bout_gap_s: float
    missing_words: str
    """Why a row or an hour has no measures."""
    total: CountRow
    participants: tuple[CountRow, ...]
    recordings: tuple[CountRow, ...]
    waiting: int
    notes: tuple[str, ...]


_Hours = list[tuple[datetime | int, Tally | None]]


def count_events(
    study: Study,
    source: Source = GOLD,
    options: ResultOptions = DEFAULT_OPTIONS,
    progress: Progress = no_progress,
    *,
    read_audio: bool = True,
    gold: GoldStandard | None = None,
) -> Counts:
    """Intensity needs the audio; where that cannot be read, all else is still counted."""
    label = label_name(study, options.label)
    if source.kind == "gold":
        gold = gold or gold_standard(study, with_left_out=options.with_left_out)
        events = gold_events(gold, None)
    else:
        events = source_events(study, source, None)
    problems: list[str] = []
    by_recording = []
    for number, each in enumerate(events.recordings):
        progress(number / len(events.recordings), "Counting")
        by_recording.append(_hours(study, each, label, options.bout_gap_s, read_audio, problems))

    unmeasured = "the audio could not be read" if read_audio else "the audio was not read"
    people: dict[str, _Hours] = defaultdict(list)
    rows = []
    for (recording, _, _), hours in zip(events.recordings, by_recording, strict=True):
        rows.append(_row(recording.name, hours, unmeasured, recording))
        if recording.participant:
            people[recording.participant] += hours
    missing = "not analysed" if source.kind == "run" else "not finished"
    notes = [*events.notes, *hearing_notes(events)]
    if absent := sum(row.measures is None for row in rows):
        notes.append(f"Missing, not zero: {counted(absent, 'recording')} {missing}.")
    if problems:
        unread = counted(len(problems), "recording")
        notes.append(f"Intensity leaves out {unread} that could not be read ({problems[0]}).")
    return Counts(
        source_words=events.words,
        label=label,
        bout_gap_s=options.bout_gap_s,
        missing_words=missing,
        total=_row("total", (hour for hours in by_recording for hour in hours), unmeasured),
        participants=tuple(_row(name, people[name], unmeasured) for name in sorted(people)),
        recordings=tuple(rows),
        waiting=events.waiting,
        notes=tuple(notes),
    )


def _hours(
    study: Study,
    each: RecordingEvents,
    label: str,
    bout_gap_s: float,
    read_audio: bool,
    problems: list[str],
) -> _Hours:
    recording = each.recording
    first_hour, past_hour_s = _clock(recording)
    coughs = [event.span for event in each.events if event.label == label]
    snores = [event.span for event in each.events if event.label == SNORE]
    tally = partial(
        tally_by_hour,
        coughs,
        snores,
        each.coverage.finished,
        recording.rate,
        past_hour_s,
        bout_gap_s,
    )
    tallies = None
    if read_audio and coughs:
        try:
            with open_recording(study, recording) as audio:
                tallies = tally(lambda span: level(audio, [span]))
        except CoughmarkError as error:
            problems.append(str(error))
    tallies = tallies or tally()
    last_sample = round(past_hour_s * recording.rate) + max(recording.frames - 1, 0)
    last = max([last_sample // (HOUR_S * recording.rate), *tallies])
    return [
        (first_hour + timedelta(hours=number) if first_hour else number, tallies.get(number))
        for number in range(last + 1)
    ]


def _clock(recording: Recording) -> tuple[datetime | None, float]:
    """The full hour in which a recording starts, on its own clock, and the seconds since."""
    if not recording.start_time:
        return None, 0.0
    start = datetime.fromisoformat(recording.start_time).replace(tzinfo=None)
    hour = start.replace(minute=0, second=0, microsecond=0)
    return hour, (start - hour).total_seconds()


def _row(
    name: str,
    hours: Iterable[tuple[datetime | int, Tally | None]],
    unmeasured: str,
    recording: Recording | None = None,
) -> CountRow:
    by_hour: dict[datetime | int, list[Tally]] = {}
    for hour, tally in hours:
        by_hour.setdefault(hour, []).extend([tally] if tally else [])
    timeline = tuple(
        HourCount(hour, measures(by_hour[hour], unmeasured))
        for hour in sorted(by_hour, key=lambda hour: (isinstance(hour, int), hour))
    )
    if len(timeline) == 1:
        return CountRow(name, timeline[0].measures, timeline, recording)
    everything = (tally for tallies in by_hour.values() for tally in tallies)
    return CountRow(name, measures(everything, unmeasured), timeline, recording)
