"""Importing label files, as raters' work or as a run."""

from collections.abc import Sequence
from pathlib import Path

from annotator.model.errors import CoughmarkError, file_error
from annotator.model.progress import Progress, no_progress, part_of
from annotator.model.records import Label, Rater, Record
from annotator.model.text import counted, name_key, some_of
from annotator.store.study import Study
from annotator.workflows.importing.as_annotations import as_annotations
from annotator.workflows.importing.as_run import as_run
from annotator.workflows.importing.label_files import LabelFiles, read_label_files
from annotator.workflows.importing.label_mapping import with_study_labels
from annotator.workflows.importing.label_options import LabelOptions
from annotator.workflows.importing.placing import Track, place
from annotator.workflows.importing.plan import Outcome, Plan, carry_out
from annotator.workflows.studies import checked_name, raters_named

__all__ = ["LabelOptions", "RaterNeeded", "import_labels", "plan_labels"]

_HEADER = ("File", "Recording", "Labels", "Goes to", "Format")


class RaterNeeded(CoughmarkError):
    """Neither the options nor the files say whose work it is."""


def import_labels(
    study: Study, paths: Sequence[Path], options: LabelOptions, progress: Progress = no_progress
) -> Plan:
    """Import files and folders. The result's `problems` name the files that stayed out."""
    read = read_label_files(paths, part_of(progress, 0, 0.4))
    plan = plan_labels(study, read, options, part_of(progress, 0.4, 0.6))
    return carry_out(study, plan, part_of(progress, 0.6, 1))


def plan_labels(
    study: Study, read: LabelFiles, options: LabelOptions, progress: Progress = no_progress
) -> Plan:
    options.check()
    revision = study.revision()
    files = read.chosen(options.tiers, predictions=options.run is not None)
    placement = place(study, read, files, options, progress)
    notes, problems = placement.notes, placement.problems
    notes += [
        f"{file.path}: its model's predictions are not a rater's work; import them as a run"
        for file in files
        if file.predictions
    ]
    if not placement.tracks:
        problems = problems or [f"{files[0].path}: no labels for any recording of the study"]
        return Plan(
            "Import labels", revision, (), "Nothing to import.", _HEADER, (), notes, problems
        )
    tracks, labels = with_study_labels(study, placement.tracks, options.mapping, notes)
    in_doubt = bool(problems or (placement.unmatched and not options.skip_unmatched))
    if options.finished and in_doubt:
        cause = "no other recording was marked finished, since labels that stayed out may be theirs"
        problems.append(f"{study.path}: {cause}; mend those files, or skip unmatched labels")
    finish = options.finished and not in_doubt
    tiers = dict.fromkeys(e.tier for t in tracks for _, e in t.events if e.tier != e.rater)
    if len(tiers) > 1 and not options.tiers:
        notes.append(f"Taken together: the tiers {some_of(filter(None, tiers))}.")
    raters: list[Rater] = []
    if options.run is None:
        raters = _raters(study, tracks, options, notes)
        work = list(zip(raters, tracks, strict=True))
        outcome = as_annotations(study, work, finish, options.replace)
    else:
        outcome = _as_one_run(study, tracks, options, finish)
    owners = [rater.name for rater in raters] or [f"run {options.run}"] * len(tracks)
    rows = [
        (track.file.path.name, track.recording.name, len(track.events), owner, track.file.kind)
        for track, owner in zip(tracks, owners, strict=True)
    ]
    named: list[Record] = [*labels, *dict.fromkeys(raters)]
    new = [each for each in named if outcome.put and not study.get(type(each), each.id)]
    if added := [each.name for each in new if isinstance(each, Label)]:
        notes.append(f"New in the study's list of labels: {some_of(added, 20)}.")
    put, notes = [*new, *outcome.put], notes + outcome.notes
    return Plan(
        "Import labels",
        revision,
        put,
        outcome.summary,
        _HEADER,
        rows,
        notes,
        problems,
        outcome.deleted,
    )


def _annotators(tracks: Sequence[Track]) -> list[str]:
    return list({name_key(t.annotator): t.annotator for t in tracks if t.annotator}.values())


def _raters(
    study: Study, tracks: list[Track], options: LabelOptions, notes: list[str]
) -> list[Rater]:
    """One for each track. Several people's work is never poured into one rater's."""
    annotators, rater = _annotators(tracks), options.rater
    own_names = rater is None or len(annotators) > 1
    if rater is not None and own_names:
        named = f"{counted(len(annotators), 'annotator')} ({some_of(annotators)})"
        if options.replace:
            cause = f"the files name {named}, so it is their work that would be replaced"
            advice = f"name no rater, or choose the one that is {rater} as the tier"
            raise file_error(tracks[0].file.path, f"{cause}; {advice}")
        advice = f"To take one annotator's labels as {rater}'s, choose that one as the tier."
        notes.append(f"The files name {named}, and each becomes a rater. {advice}")
    names = [(track.annotator if own_names else "") or rater for track in tracks]
    if None in names:
        path = tracks[names.index(None)].file.path
        raise RaterNeeded(f"{path}: it does not say whose labels these are; name a rater or a run")
    return raters_named(study, (name or "" for name in names))


def _as_one_run(study: Study, tracks: list[Track], options: LabelOptions, finish: bool) -> Outcome:
    if len(authors := _annotators(tracks)) > 1:
        cause = f"it holds the output of {some_of(authors)}; choose one as the tier for a run"
        raise file_error(tracks[0].file.path, cause)
    name = checked_name(study, options.run or "", "run")
    return as_run(study, name, tracks, options.offset_s, finish)
