"""The commands that finish, exclude and reopen a recording or a stretch of it."""

from collections.abc import Callable
from functools import partial

from annotator.editor.actions import Action
from annotator.editor.marks import HEARING_WORDS
from annotator.model.errors import CoughmarkError
from annotator.model.span import Span, difference, intersection
from annotator.model.text import counted
from annotator.model.work import Hearing
from annotator.ui import asking
from annotator.ui.annotate.bench import Bench
from annotator.ui.widgets import key_text

LONG_S = 60
"""A shorter recording is always finished whole, whatever happens to be selected."""

_THOROUGHNESS: tuple[Hearing, ...] = ("proposals only", "above floor", "full")


def stretch_to_finish(bench: Bench) -> Span | None:
    desk = bench.desk
    return desk.selection if desk.recording.duration_s > LONG_S else None


class Finishing:
    def __init__(self, bench: Bench, go_on: Callable[[], object]) -> None:
        self._bench, self._go_on = bench, go_on

    def actions(self) -> list[Action]:
        def action(name: str, title: str, run: Callable[[], object], *keys: str) -> Action:
            return Action(name, title, run, keys, "Edit", "Finish", lambda: self._bench.editable)

        return [
            action(
                "finish", "Finish, noting how much you played", partial(self._finish, None), "F"
            ),
            *(
                action(
                    f"finish.{how}",
                    f"Finish: {HEARING_WORDS[how]}",
                    partial(self._finish, how),
                    *(["Shift+F"] if how == "full" else []),
                )
                for how in reversed(_THOROUGHNESS)
            ),
            action("exclude", "Exclude the selection, or all of it", self._exclude, "Shift+E"),
            action("reopen", "Reopen the selection, or all of it", self._reopen),
        ]

    def _finish(self, stated: Hearing | None) -> None:
        bench, desk = self._bench, self._bench.desk
        stretch = stretch_to_finish(bench)
        parts = intersection(desk.scope, [stretch or desk.recording.span])
        if not difference(parts, desk.excluded):
            raise CoughmarkError(
                "That is excluded, or not yours to do. Edit ▸ Reopen takes it back."
            )
        how = stated or self._as_played(parts)
        if how is not None:
            if not self._may_leave(len(desk.waiting(stretch))) or not bench.pen.finish(how, parts):
                return
            what = bench.timeline.scene.timescale.range_text(*stretch, 0) if stretch else ""
            bench.context.say(f"Finished {what or desk.recording.name}: {HEARING_WORDS[how]}.")
        bench.playing.stop()
        desk.select(None)
        desk.cursor = stretch.end if stretch else None
        bench.after_edit()
        if stretch is None and not desk.stretches_to_hear():
            self._go_on()

    def _as_played(self, parts: list[Span]) -> Hearing | None:
        """Recall is measured only on audio that was heard, so this goes by what was played.

        None if the rater has already stated as much.
        """
        desk = self._bench.desk
        statements = desk.sheet.finished.values()

        def not_stated(least: Hearing) -> list[Span]:
            enough = ("excluded", *_THOROUGHNESS[_THOROUGHNESS.index(least) :])
            return difference(parts, (each.span for each in statements if each.how in enough))

        how = self._bench.playing.transport.hearing(not_stated("full") or parts)
        if not not_stated(how):
            return None
        if how == "proposals only" and desk.run is None:
            raise CoughmarkError("Play it first with W. Shift+F states that you have heard it all.")
        return how

    def _may_leave(self, waiting: int) -> bool:
        return not waiting or asking.confirm(
            self._bench.context.window,
            "Finish",
            f"You have not judged {counted(waiting, 'proposal')}. "
            "If you finish now, only what you have accepted or drawn counts as a cough.",
            "Finish anyway",
        )

    def _exclude(self) -> None:
        bench, desk = self._bench, self._bench.desk
        if bench.pen.finish("excluded", [desk.selection or desk.recording.span]):
            undo = key_text("Ctrl+Z")
            bench.context.say(f"Excluded: it counts as missing time. {undo} takes it back.")
            desk.select(None)
            bench.after_edit()

    def _reopen(self) -> None:
        if self._bench.pen.reopen():
            self._bench.after_edit()
