"""The strip above the timeline, which always says what to do next."""

from collections.abc import Callable
from functools import partial

from annotator.editor.marks import HEARING_WORDS
from annotator.model.errors import CoughmarkError
from annotator.model.span import difference
from annotator.model.text import counted
from annotator.ui.annotate.bench import Bench
from annotator.ui.annotate.comparing import Comparing
from annotator.ui.annotate.editing import LONGEST_COUGH_S
from annotator.ui.annotate.finishing import LONG_S
from annotator.ui.annotate.method_panel import report_run
from annotator.ui.timeline.notice import Notice, Offer
from annotator.workflows.recordings import AudioChanged, accept_changed
from annotator.workflows.runs import extend_run

Advice = tuple[str, *tuple[Offer, ...]]
_HEIGHT_PX = 40


class Guide(Notice):
    def __init__(
        self,
        bench: Bench,
        comparing: Comparing,
        store: Callable[[], None],
        more_to_do: Callable[[], bool],
    ) -> None:
        super().__init__()
        self._bench, self._context, self._comparing = bench, bench.context, comparing
        self._store, self._more_to_do = store, more_to_do
        self.setMinimumHeight(_HEIGHT_PX)
        self.bar.setFormat("Preview %p%")
        bench.changed.connect(self._advise)
        comparing.preview_changed.connect(self._advise)
        bench.timeline.remedies = self._remedies

    def _advise(self) -> None:
        if self._bench.is_open:
            preview = self._comparing.previewer.preview
            slow = self._comparing.busy and self._bench.desk.recording.duration_s > LONG_S
            text, *offers = self._setting_up() or self._judging() or self._finishing()
            if slow:
                offers = [*offers[:1], Offer("Cancel", "Stop the preview", self._comparing.stop)]
            self.say(text, *offers, share=(preview.share if preview else 0) if slow else None)

    def _setting_up(self) -> Advice | None:
        context, desk, comparing = self._context, self._bench.desk, self._comparing
        if desk.recording.is_clip:
            return ("A ready-cut clip is rated on the Listen page. Here you can look and listen.",)
        if context.rater is None:
            add = self._offer("Add a rater…", "add_rater", "Name who is annotating")
            return "Work is saved under a rater's name, and this study has no rater yet.", add
        if not desk.scope:
            return (f"This recording is not assigned to {context.rater.name}, so it is read-only.",)
        if not comparing.runs and comparing.recipe is not None and context.may_lead:
            store = Offer("Store as a run", "Run this method on every recording", self._store)
            return (
                f"A preview of {comparing.recipe.method}. Store it to start judging.",
                store,
            )
        run = desk.run
        if run and run.kind == "method" and comparing.analysis is None and context.may_lead:
            work = partial(extend_run, context.study, run)
            start = partial(
                context.run_task, f"Running {run.method}", work, partial(report_run, self._bench)
            )
            offer = Offer("Analyse", "Analyse every recording that this run lacks", start)
            return f"The run {run.name} has not analysed this recording.", offer
        return None

    def _judging(self) -> Advice | None:
        desk = self._bench.desk
        proposal = desk.proposal
        verdict = proposal and desk.sheet.verdicts.get(proposal.id)
        if desk.selection is not None:
            if desk.selection in desk.stretches_to_hear():
                return ("Listen to all of this stretch. Press D at each missed cough, then F.",)
            if desk.selection.length > LONGEST_COUGH_S * desk.recording.rate:
                finish = "F finishes it, " if desk.recording.duration_s > LONG_S else ""
                return (f"Space plays this stretch, {finish}Shift+E excludes it, Esc lets it go.",)
            return ("Space plays the selection, D marks it as a cough, Esc lets it go.",)
        if verdict and verdict.single is None:
            return ("The edge moved far. Was it one whole cough as proposed? 1 yes, 0 no.",)
        if proposal and not verdict:
            if hint := desk.suggestions.get(proposal.id):
                take = self._offer("Take it", "suggestion", "Save this label as your own judgement")
                return f"Suggested: {hint.label} ({hint.confidence:.0%}). Y takes it.", take
            return (
                "One whole cough? 1 yes, 0 no. Or repair it: S splits, M merges, or drag an edge.",
            )
        if (waiting := desk.waiting_count) and not self._is_finished():
            go = self._offer(
                "Next to judge", "next-waiting", "Go to the next proposal with no verdict"
            )
            return f"{counted(waiting, 'proposal')} to judge. J goes to the next.", go
        return None

    def _finishing(self) -> Advice:
        desk = self._bench.desk
        if to_hear := desk.stretches_to_hear():
            play = self._offer("Play the next", "play.assigned", "Select that stretch and play it")
            return (
                f"{counted(len(to_hear), 'stretch', 'stretches')} to hear in full. R plays one.",
                play,
            )
        if self._is_finished():
            ways = ", ".join(
                sorted({HEARING_WORDS[each.how] for each in desk.sheet.finished.values()})
            )
            if self._more_to_do():
                go = self._offer(
                    "Next recording", "recording.to-do", "Open the next that is not finished"
                )
                return f"✓ Finished: {ways}.", go
            text = f"✓ Finished: {ways}. Nothing in the list is left to do."
            if self._context.is_lead:
                onward = partial(self._context.show_page, "Gold standard")
                return text, Offer("Gold standard", "Settle the raters' disagreements", onward)
            if not self._context.may_lead:
                text += " Send this study file back."
            return (text,)
        if unrepaired := desk.unrepaired():
            count = counted(len(unrepaired), "non-single proposal")
            show = Offer("Show", "Go to the first of them", partial(self._visit, unrepaired[0].id))
            return (
                f"The coughs in {count} are not marked yet: split, merge or drag an edge.",
                show,
            )
        hear = (
            "A plays all but the silence"
            if desk.recording.duration_s > LONG_S
            else "W plays it all"
        )
        if desk.proposals:
            return (f"All are judged. {hear}: press D at any missed cough. Then F finishes.",)
        nothing = "Nothing is proposed here. " if desk.run else ""
        return (f"{nothing}{hear}: press D at each cough, or drag along Mine. F finishes.",)

    def _visit(self, proposal_id: str) -> None:
        self._bench.desk.select(proposal_id)
        self._bench.arrive()

    def _is_finished(self) -> bool:
        desk = self._bench.desk
        return not difference(desk.scope, (each.span for each in desk.sheet.finished.values()))

    def _offer(self, title: str, action_id: str, tip: str) -> Offer:
        return Offer(title, tip, partial(self._context.window.trigger, action_id))

    def _remedies(self, error: CoughmarkError) -> list[Offer]:
        context, audio = self._context, self._bench.timeline.audio
        relink = self._offer("Relink…", "relink", "Point at the folder where the audio now is")
        if audio is None or not isinstance(error, AudioChanged):
            return [relink, Offer("Try again", "Read the file again", context.notify_changed)]
        work = partial(accept_changed, context.study, audio.recording)
        start = partial(context.run_task, "Checking the changed audio", work, lambda _: None)
        return [relink, Offer("Use it as it is", "Keep the annotations on the changed file", start)]
