"""Seeded random edits, of every kind that a rater can make."""

from annotator.model.errors import CoughmarkError
from annotator.model.span import Span
from annotator.model.work import Annotation, Finished, Verdict


def random_edit(random, review, proposals):
    """An edit that the rules allow, though it may change nothing."""
    rules, frames = review.rules, review.sheet.recording.frames
    annotations = sorted(review.sheet.annotations.values(), key=lambda a: (a.span, a.label))
    while True:
        target, other = random.choices([*proposals, *annotations], k=2)
        anywhere = Span(*sorted(random.sample(range(frames + 1), 2)))
        moved = Span(*(edge + random.randint(-2500, 2500) for edge in target.span))
        rule, *arguments = random.choice(
            [
                (rules.accept, random.choice(proposals)),
                (rules.accept, random.choice(proposals), "snore"),
                (rules.reject, random.choice(proposals), random.choice(["", "not a cough"])),
                (rules.accept_remaining, proposals),
                (rules.draw, anywhere),
                (rules.move_edges, target, moved),
                (rules.split, target, random.randint(*target.span)),
                (rules.merge, [target, other]),
                (rules.relabel, target, random.choice(["cough", "speech"])),
                (rules.set_note, target, random.choice(["", "é <b>", "=1+1"])),
                (rules.set_unsure, target, random.random() < 0.5),
                (rules.finish, random.choice(["full", "excluded"]), anywhere),
                (rules.reopen, anywhere),
                *([(rules.delete, random.choice(annotations))] if annotations else []),
            ]
        )
        try:
            return rule(*arguments)
        except CoughmarkError:
            continue


def work_in(study, **where):
    """The raters' rows, as a set."""
    return {row for kind in (Annotation, Verdict, Finished) for row in study.select(kind, **where)}
