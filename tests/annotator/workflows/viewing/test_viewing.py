"""The paths that only long recordings take, on short ones."""

import time

import numpy as np
import pytest
import soundfile

from annotator.audio import cache
from annotator.workflows.adding import add_recordings
from annotator.workflows.recordings import audio_path, open_recording, recordings
from annotator.workflows.runs import recipe_for
from annotator.workflows.viewing import opened as viewing
from annotator.workflows.viewing import preview as viewing_preview
from segmenters import METHODS
from tests.support.bursts import bursts


@pytest.fixture(autouse=True)
def everything_is_long(monkeypatch, tmp_path):
    for module in (viewing, viewing_preview):
        monkeypatch.setattr(module, "SHORT_FRAMES", 0)
    monkeypatch.setenv("COUGHMARK_CACHE", str(tmp_path / "cache"))


def poll_while(busy, poll):
    while busy():
        poll()
        time.sleep(0.02)


def test_compressed_audio_is_decoded_and_drawn_in_another_process(study, tmp_path):
    soundfile.write(tmp_path / "long.mp3", bursts([(44, 44.5)], 50, level=0.1), 16_000)
    (recording,) = add_recordings(study, [tmp_path / "long.mp3"]).recordings
    cache.trim(0)
    opened = viewing.OpenRecording(audio_path(study, recording), recording)
    assert opened.busy and opened.error is None
    poll_while(lambda: opened.busy, opened.poll)
    assert opened.summary.complete and not opened.problem
    with open_recording(study, recording) as audio:
        samples = audio.read(0, audio.frames)
    np.testing.assert_array_equal(opened.signal.read(0, recording.frames), samples)
    assert opened.summary.peak("waveform") == pytest.approx(abs(samples).max(), rel=1e-3)
    opened.close()


def test_a_long_preview_equals_the_run_and_a_damaged_copy_is_not_used(study):
    recording, recipe = recordings(study)[0], recipe_for(study, "hysteresis")
    path = audio_path(study, recording)
    with open_recording(study, recording) as audio:
        expected = METHODS["hysteresis"].segment(audio)
    preview = viewing_preview.Preview(path, recording, recipe)
    poll_while(lambda: not preview.job.finished, preview.poll)
    assert preview.result == expected

    (file,) = cache.cache_folder().glob("*/findings.json")
    good = file.read_text()
    for content in (good, good.replace(str(expected.segments[0].start), "7")):
        file.write_text(content)
        batches = []
        viewing_preview._find_or_recall(batches.append, path, recording, recipe)
        assert expected.collect(each for _, found in batches for each in found) == expected
