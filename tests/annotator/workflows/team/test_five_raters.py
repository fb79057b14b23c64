"""A whole study by command. A, B and C work in copies, D and E in a browser; all are simulated.

The expected figures are worked out here from the script, with none of the product's statistics.
"""

import json
import random
import shutil
from fractions import Fraction
from statistics import mean

import pytest

from annotator.model.records import ListeningTest, Rater, Recording
from annotator.workflows.listening.answering import save_answer
from annotator.workflows.listening.clips import clips_of
from annotator.workflows.listening.order import steps_for
from annotator.workflows.studies import open_study
from annotator.workflows.team.assigning import assigned_ids
from tests.support.browser import answer_page, chromium
from tests.support.copies import mark
from tests.support.studies import BURSTS_S, write_bursts

NAMES = ("r1.wav", "r2.wav", "r3.wav", "r4.wav")
DETECTED_S = (*BURSTS_S[:3], (4.4, 4.7))
"""The detector misses the last burst of each recording, and has a false alarm."""
MISSED = {"A": set(), "B": {1}, "C": {1, 2}}
"""The bursts that each rater overlooks, in every recording."""


def fleiss_kappa(rows):
    raters = len(rows[0])
    agreeing = [sum(a == b for a in row for b in row) - raters for row in rows]
    observed = mean(Fraction(pairs, raters * (raters - 1)) for pairs in agreeing)
    single = mean(Fraction(sum(row), raters) for row in rows)
    chance = single**2 + (1 - single) ** 2
    return float((observed - chance) / (1 - chance))


def test_five_raters_by_both_routes(cli, tmp_path):
    def run(command, *arguments):
        outcome = cli(*command.split(), path, *arguments)
        assert outcome.status == 0, outcome.err
        return json.loads(outcome.out) if "--json" in arguments else outcome.err

    path, returned = tmp_path / "lead" / "five.coughmark", tmp_path / "returned"
    returned.mkdir()
    for seed, name in enumerate(NAMES):
        audio = write_bursts(tmp_path / "lead" / "audio" / name, seed=seed)
        audio.with_suffix(".txt").write_text("".join(f"{a}\t{b}\n" for a, b in DETECTED_S))
    run("new", audio.parent)
    run("import", audio.parent, "--run", "detector")
    run("assign", "--rater", "A", "--rater", "B", "--rater", "C", "--overlap", "25%")
    run("listening new", "--run", "detector", "--repeats", 10)
    with open_study(path) as study:
        clips = clips_of(study, study.select(ListeningTest)[0])
    dice = random.Random(3)
    answers = {rater: {} for rater in "ABCDE"}
    for clip in sorted(clips, key=lambda clip: (clip.recording.name, clip.proposal.span)):
        is_burst = clip.proposal.span.start < 4 * clip.recording.rate
        for own in answers.values():
            own[clip.id] = is_burst == (dice.random() < 0.8)

    holders = {name: [] for name in NAMES}
    for rater in "ABC":
        run("handout", "--rater", rater, "-o", tmp_path / rater)
        (file,) = (tmp_path / rater).glob("*.coughmark")
        (assigned,) = json.loads(cli("raters", file, "--json").out)["raters"]
        assert assigned["recordings"] == 2
        with open_study(file) as copy:
            (test,), (me,) = copy.select(ListeningTest), copy.select(Rater)
            for recording_id in assigned_ids(copy, me.id):
                name = copy.get(Recording, recording_id).name
                holders[name].append(rater)
                heard = [each for n, each in enumerate(BURSTS_S) if n not in MISSED[rater]]
                mark(copy, rater, *heard, name=name)
            for step in steps_for(test, clips_of(copy, test), rater):
                # A hidden repeat answered otherwise must not change the figures.
                single = answers[rater][step.clip.id] == (step.presentation == "first")
                save_answer(copy, test, me, step, single)
        shutil.copy(file, returned)
    run("listening export", "-o", tmp_path / "test.html", "--rater", "D", "--rater", "E")
    with chromium() as browser:
        for rater in "DE":
            answer_page(browser, tmp_path / "test.html", rater, answers[rater], returned)
    for _ in range(2):
        run("merge", returned)
        run("listening import", returned)
    run("check")

    raters = run("raters", "--json")["raters"]
    assert [(r["name"], r["clips_answered"]) for r in raters] == [(r, 18) for r in "ABCDE"]
    assert [r["recordings_done"] for r in raters] == [2, 2, 2, 0, 0]

    def check_listening(figures, counted):
        rows = [[answers[rater][clip.id] for rater in counted] for clip in clips]
        single = sum(2 * sum(row) > len(row) for row in rows)
        non_single = sum(2 * sum(row) < len(row) for row in rows)
        (group,) = figures["groups"]
        assert (group["items"], group["raters"], group["single"]) == (16, len(counted), single)
        assert group["precision"] == pytest.approx(single / (single + non_single))
        assert group["fleiss_kappa"] == pytest.approx(fleiss_kappa(rows))

    def check_gold(gold):
        hits = sum(number < 3 for _, number in gold)
        (scores,) = run("evaluate", "--json")["methods"]
        assert scores["precision"] == pytest.approx(hits / 16)
        assert scores["recall"] == pytest.approx(hits / len(gold))
        assert scores["f1"] == pytest.approx(2 * hits / (16 + len(gold)))
        assert run("counts", "--json")["total"]["coughs"] == len(gold)

    check_listening(run("agreement", "--json"), "ABCDE")
    gold = {
        (name, number)
        for name, own in holders.items()
        for number in range(4)
        if 2 * sum(number not in MISSED[rater] for rater in own) > len(own)
    }
    assert len(gold) == 3 + 4 + 3 + 2
    check_gold(gold)
    outvoted, _ = run("gold", "--all", "--json")["disagreements"]
    run("gold", "--settle", outvoted["code"], "--take", "A")
    check_gold(gold | {(outvoted["recording"], 1)})

    run("raters", "--leave-out", "E")
    figures = run("agreement", "--json")
    check_listening(figures, "ABCD")
    check_listening(figures["with_left_out"], "ABCDE")
