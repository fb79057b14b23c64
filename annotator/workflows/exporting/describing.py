"""An export in words: what was asked for, what was left out, and the summary page."""

from collections import Counter
from collections.abc import Sequence

from annotator.audio.shaping import Shape
from annotator.model.text import counted
from annotator.report.export_summary import Part, export_summary
from annotator.stats.ashby import AshbyChecks
from annotator.store.study import Study
from annotator.workflows.exporting.choosing import Choice
from annotator.workflows.exporting.cutting import ExportedClip
from annotator.workflows.exporting.options import SPLITS, ExportOptions, Filters
from annotator.workflows.exporting.splitting import person_of

_SCALES = {
    "none": "unchanged",
    "peak": "each clip's peak at full scale",
    "min-max": "each clip from −1 to 1, by its minimum and maximum",
}


def left_out_notes(left_out: Counter[str]) -> list[str]:
    counts = "; ".join(f"{counted(n, 'event')} {reason}" for reason, n in left_out.most_common())
    return [f"Left out: {counts}."] if counts else []


def why_nothing(choice: Choice, left_out: Counter[str], options: ExportOptions) -> str:
    if left_out:
        return " ".join(["nothing to export.", *left_out_notes(left_out)])
    wanted = " or ".join(options.filters.labels) or "event"
    where = f" where {'; '.join(options.filters.where)}" if options.filters.where else ""
    lacking = f"nothing to export: {choice.source_words} has no {wanted}{where}."
    if options.source.kind == "gold" and not choice.recordings and not where:
        lacking = (
            "nothing to export: there is no gold standard until raters have finished recordings. "
            "One rater's work or a run can be exported now."
        )
    return " ".join([lacking, *choice.notes])


def notes(
    clips: Sequence[ExportedClip], left_out: Counter[str], options: ExportOptions
) -> list[str]:
    lines = left_out_notes(left_out)
    if cropped := sum(clip.cropped for clip in clips):
        lines.append(f"The fixed length cut off the end of {counted(cropped, 'event')}.")
    if clipped := sum(bool(clip.clipped_samples) for clip in clips):
        lines.append(
            f"In {counted(clipped, 'clip')}, samples beyond full scale were limited to it; "
            "scaling avoids that."
        )
    rates = sorted({clip.rate for clip in clips})
    if len(rates) > 1:
        listed = ", ".join(f"{rate:,}" for rate in rates)
        lines.append(f"The clips have their recordings' rates, which differ: {listed} Hz.")
    sources = {clip.recording.id: clip.recording for clip in clips}.values()
    if options.split and (unknown := sum(not each.participant for each in sources)):
        lines.append(
            f"No participant is known for {counted(unknown, 'recording')}; each counts as a "
            "different person in the split."
        )
    return lines + [f"{each.name}: {each.damage}" for each in sources if each.damage]


def summary_page(
    study: Study,
    source_words: str,
    options: ExportOptions,
    clips: Sequence[ExportedClip],
    checks: AshbyChecks,
    remarks: Sequence[str],
) -> str:
    settings = [
        ("Source", source_words),
        *_filter_words(options.filters),
        *_shape_words(options.shape),
    ]
    if options.split:
        sizes = " / ".join(f"{size:g}" for size in options.split)
        settings.append(("Split", f"{sizes}, by participant, seed {options.seed}"))
    parts = [
        Part(
            split,
            len(own),
            len({person_of(clip.recording) for clip in own}),
            Counter(clip.recording.class_name for clip in own),
        )
        for split in SPLITS
        if (own := [clip for clip in clips if clip.split == split])
    ]
    if study.settings.simulated:
        remarks = ["The sounds and the raters of this study are simulated.", *remarks]
    return export_summary(study.name, settings, checks, parts, remarks)


def _filter_words(filters: Filters) -> list[tuple[str, str]]:
    limits = (
        ("Recordings", "; ".join(filters.where) or None, "{}"),
        ("Minimum agreement", filters.min_agreement, "{:.0%}"),
        ("Minimum votes", filters.min_votes, "{}"),
        ("Shortest", filters.min_duration_s, "{:g} s"),
        ("Longest", filters.max_duration_s, "{:g} s"),
        ("Minimum SNR", filters.min_snr_db, "{:g} dB"),
    )
    return [
        ("Labels", ", ".join(filters.labels) or "all"),
        *((name, form.format(value)) for name, value, form in limits if value is not None),
    ]


def _shape_words(shape: Shape) -> list[tuple[str, str]]:
    rate = f"{shape.rate:,} Hz" if shape.rate else "each recording's own rate"
    times = (("Padding", shape.pad_s), ("Fades", shape.fade_s), ("Fixed length", shape.length_s))
    return [
        ("Format", f"WAV, mono, 16 bit, {rate}"),
        ("Level", _SCALES[shape.scale]),
        *((name, f"{seconds:g} s") for name, seconds in times if seconds),
    ]
