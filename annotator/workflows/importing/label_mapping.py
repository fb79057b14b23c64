"""Giving imported events the study's labels. An unknown one is added unless it is mapped."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from annotator.formats.source import quoted
from annotator.model.errors import file_error
from annotator.model.records import COUGH, Label
from annotator.model.text import name_key, some_of, tidy
from annotator.store.study import Study
from annotator.workflows.importing.label_files import LabelFiles
from annotator.workflows.importing.label_options import LabelOptions
from annotator.workflows.importing.placing import Placed, Track
from annotator.workflows.studies import MAX_NAME_CHARACTERS, labels_named

EVERY_OTHER_LABEL = "*"
MAX_NEW_LABELS = 1000


def label_counts(read: LabelFiles, options: LabelOptions) -> dict[str, int]:
    """Each label as the files first spell it, the most frequent first."""
    files = read.chosen(options.tiers, predictions=options.run is not None)
    spellings: dict[str, str] = {}
    counts: Counter[str] = Counter()
    for label, count in Counter(e.label for file in files for e in file.events).items():
        counts[spellings.setdefault(name_key(label), tidy(label))] += count
    return dict(counts.most_common())


def with_study_labels(
    study: Study, tracks: list[Track], mapping: Mapping[str, str], notes: list[str]
) -> tuple[list[Track], list[Label]]:
    given = Counter(event.label for track in tracks for _, event in track.events)
    mapped = {name_key(old): tidy(new) for old, new in mapping.items()}
    known = {name_key(label.name) for label in study.select(Label)}
    others = mapped.pop(EVERY_OTHER_LABEL, None)
    targets = {}
    for label in given:
        usual = tidy(label) if others is None or name_key(label) in known else others
        targets[label] = mapped.get(name_key(label), usual)
        if len(targets[label]) > MAX_NAME_CHARACTERS:
            path, line = next(
                (t.file.path, e.line) for t in tracks for _, e in t.events if e.label == label
            )
            cause = f"the label {quoted(label)} is over {MAX_NAME_CHARACTERS} characters; map it"
            raise file_error(path, cause, line)
    kept = [label for label in given if targets[label]]
    if len({name_key(targets[label]) for label in kept} - known) > MAX_NEW_LABELS:
        cause = f"over the limit of {MAX_NEW_LABELS:,} new labels; map all others (*) to one"
        raise file_error(tracks[0].file.path, cause)
    labels = dict(zip(kept, labels_named(study, (targets[each] for each in kept)), strict=True))
    if dropped := [f"{label} ({given[label]:,})" for label in given if label not in labels]:
        notes.append(f"Left out, as asked: {some_of(dropped, 20)}.")
    if unused := mapped.keys() - set(map(name_key, given)):
        notes.append(f"Mapped, but not in the files: {some_of(sorted(unused))}.")
    if labels and all(label.name != COUGH for label in labels.values()):
        notes.append(f"None of these labels is {COUGH}, so none counts as one unless it is mapped.")

    def relabelled(track: Track) -> Track:
        events = [
            Placed(span, e if e.label == label.name else replace(e, label=label.name))
            for span, e in track.events
            if (label := labels.get(e.label))
        ]
        return track._replace(events=events)

    return list(map(relabelled, tracks)), list(dict.fromkeys(labels.values()))
