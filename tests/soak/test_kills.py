"""Kill a process at a random moment, then open its study.

The full soak is `COUGHMARK_KILLS=200 pytest tests/soak -s`.
"""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path
from random import Random

import pytest

from annotator.workflows.adding import new_study
from annotator.workflows.importing.labels import LabelOptions, import_labels
from annotator.workflows.runs import propose, recipe_for
from annotator.workflows.studies import open_study
from annotator.workflows.team.handout import hand_out
from tests.soak.activities import ACTIVITIES, LABELS_IN_A_FILE
from tests.support.studies import write_bursts

KILLS = int(os.environ.get("COUGHMARK_KILLS", "8"))
LONGEST_LIFE_S = 0.4


@pytest.fixture(scope="module")
def materials(tmp_path_factory):
    """A study, label files for its two recordings, and six returned copies."""
    folder = tmp_path_factory.mktemp("soak")
    (folder / "labels").mkdir()
    labels = [f"{n * 0.03:.2f}\t{n * 0.03 + 0.02:.2f}\tcough\n" for n in range(LABELS_IN_A_FILE)]
    for seed, name in enumerate(("one", "two")):
        write_bursts(folder / "audio" / f"{name}.wav", seed=seed)
        (folder / "labels" / f"{name}.txt").write_text("".join(labels))
    new_study(folder / "soak.coughmark", [folder / "audio"], "ABCDEF")
    with open_study(folder / "soak.coughmark") as study:
        propose(study, recipe_for(study, "hysteresis"))
        for name in "ABCDEF":
            with open_study(hand_out(study, name, folder / "copies" / name).path) as copy:
                import_labels(copy, [folder / "labels"], LabelOptions(rater=name))
    return folder


@pytest.mark.timeout(0 if KILLS > 8 else 240)
@pytest.mark.parametrize("activity", ACTIVITIES)
def test_a_kill_loses_nothing_saved_and_leaves_nothing_half_done(activity, materials, tmp_path):
    kills, in_mid_write = KILLS // len(ACTIVITIES), 0
    for seed in range(kills):
        path = Path(shutil.copy(materials / "soak.coughmark", tmp_path / f"{seed}.coughmark"))
        lines = run_until_killed(activity, path, materials, seed)
        in_mid_write += path.with_name(f"{path.name}-journal").exists()
        ACTIVITIES[activity][1](path, materials, lines)
    print(f"\n{activity}: {kills} kills, {in_mid_write} of them in the middle of a write")


def run_until_killed(activity, path, materials, seed):
    command = [sys.executable, "-m", "tests.soak.activities", activity, path, materials, str(seed)]
    output = path.with_suffix(".out")
    with output.open("w") as stream:
        process = subprocess.Popen(command, stdout=stream, cwd=Path(__file__).parents[2])
    try:
        while "\n" not in output.read_text() and process.poll() is None:
            time.sleep(0.005)
        time.sleep(Random(f"{activity} {seed}").uniform(0, LONGEST_LIFE_S))
        assert process.poll() is None, "it ended before it was killed"
    finally:
        process.kill()
        process.wait()
    return [line.split(" ") for line in output.read_text().split("\n")[:-1]]
