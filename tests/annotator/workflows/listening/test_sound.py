import numpy as np
import pytest
import soundfile

from annotator.model.records import Run
from annotator.workflows.listening.building import build_test
from annotator.workflows.listening.clips import clips_of
from annotator.workflows.listening.guide import rater_guide
from annotator.workflows.listening.sound import LEVEL_DBFS, RATE, levelled, read_clip
from tests.support.studies import write_bursts


def loudest_db(samples):
    window = min(1600, len(samples))
    power = np.convolve(samples.astype(float) ** 2, np.ones(window) / window, "valid")
    return 10 * np.log10(power.max())


@pytest.mark.parametrize("rate", [8000, 16000, 44100])
@pytest.mark.parametrize(("gain", "silence_s"), [(0.001, 0), (0.9, 0), (0.2, 2)])
def test_level_and_rate_depend_on_neither_gain_nor_silence_around(rate, gain, silence_s):
    tone = gain * np.sin(2 * np.pi * 500 * np.arange(rate // 4) / rate)
    played = levelled(np.pad(tone, rate * silence_s).astype(np.float32), rate)
    assert len(played) == RATE * (0.25 + 2 * silence_s)
    assert loudest_db(played) == pytest.approx(LEVEL_DBFS, abs=0.05)
    assert np.abs(np.fft.rfft(played)).argmax() * RATE / len(played) == 500


def test_silence_a_click_and_a_single_sample_are_safe():
    assert not levelled(np.full(800, 0.25, np.float32), RATE).any()
    click = np.zeros(3200, np.float32)
    click[1000] = 0.01
    assert 0.9 < levelled(click, RATE).max() < 1
    assert not levelled(np.ones(1, np.float32), 48000).any()


def test_a_clip_is_its_span_with_no_context(study, tmp_path):
    clip = clips_of(study, build_test(study, study.select(Run)).test)[0]
    source = soundfile.read(tmp_path / clip.recording.path)[0][slice(*clip.proposal.span)]
    played = read_clip(study, clip)
    assert len(played) == len(source)
    assert np.corrcoef(played[32:-32], source[32:-32])[0, 1] > 0.99999


def test_a_very_long_clip_is_cut_and_the_lead_is_told(study, tmp_path):
    write_bursts(tmp_path / "long" / "night.wav", seconds=31, rate=8000)
    built = build_test(study, folders=[tmp_path / "long"])
    assert built.notes == ("long: raters hear only the first 30 s of 1 clip.",)
    assert len(read_clip(study, clips_of(study, built.test)[0])) == 30 * RATE


def test_real_clips_of_many_rates_and_levels_come_out_alike(study, data):
    test = build_test(
        study, folders=[data / "office-sounds" / "cough", data / "esc50"], sample=12
    ).test
    played = [read_clip(study, clip) for clip in clips_of(study, test)]
    assert [loudest_db(each) for each in played] == pytest.approx([LEVEL_DBFS] * 24, abs=0.1)
    assert max(np.abs(each).max() for each in played) < 1


def test_the_guide_marks_the_phases_where_they_sound():
    example = rater_guide().examples[0]
    assert [phase.name for phase in example.phases] == ["Explosive", "Intermediate", "Voiced"]
    parts = [
        example.samples[round(p.start_s * RATE) : round(p.end_s * RATE)] for p in example.phases
    ]
    explosive, intermediate, voiced = parts
    assert explosive.std() > 2 * max(intermediate.std(), voiced.std())
    crossings = [np.mean(np.diff(np.sign(part)) != 0) for part in (intermediate, voiced)]
    assert crossings[1] < crossings[0]
