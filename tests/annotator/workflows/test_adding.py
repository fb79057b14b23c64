"""Audio as researchers have it, through `new`, `add`, `check` and `relink`."""

import shutil
import unicodedata

import numpy as np
import pytest
import soundfile

from annotator.audio.identity import content_hash, fingerprint
from annotator.model.errors import Cancelled
from annotator.model.records import Recording
from annotator.model.span import Span
from annotator.model.work import Annotation
from annotator.workflows import adding, recordings
from annotator.workflows.adding import add_recordings
from annotator.workflows.recordings import (
    AudioChanged,
    audio_path,
    complete_hashes,
    open_recording,
)
from annotator.workflows.studies import open_study
from tests.support.audio_files import WRITERS, noise_16_bit, warble, write_mp3, write_wav
from tests.support.exporting import annotate


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in").mkdir()
    return tmp_path / "in"


@pytest.fixture
def new(cli, tmp_path):
    """Runs `new`, and gives its outcome and each recording with its samples, by name."""

    def run(*arguments):
        outcome = cli("new", tmp_path / "s", *arguments)
        found = {}
        with open_study(tmp_path / "s") as study:
            for recording in study.select(Recording):
                with open_recording(study, recording) as audio:
                    found[recording.name] = recording, audio.read(0, audio.frames)
        return outcome, found

    return run


@pytest.fixture
def every_file_is_large(monkeypatch):
    for module in (adding, recordings):
        monkeypatch.setattr(module, "HASHED_ON_OPENING_BYTES", 0)


def write_mostly_silent(path, click=0):
    """Whatever the click, which falls between the sampled blocks, the fingerprint is the same."""
    samples = np.zeros(400_000, np.int16)
    samples[15_000] = click
    return write_wav(path, samples)


def test_every_depth_and_rate_comes_in(folder, new, cli, tmp_path):
    expected = {}
    kinds = [("WAV", kind) for kind in ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE")]
    kinds += [("WAVEX", "PCM_24"), ("RF64", "PCM_16"), ("FLAC", "PCM_16"), ("FLAC", "PCM_24")]
    for container, subtype in kinds:
        for rate in (8000, 44100, 192000):
            name = f"{container} {subtype} {rate}.dat"
            samples = (noise_16_bit(1000, len(expected)) >> 8) / 128
            soundfile.write(folder / name, samples, rate, subtype, format=container)
            expected[name] = rate, samples
    outcome, found = new(folder)
    assert outcome.status == 0 and found.keys() == expected.keys()
    for name, (recording, samples) in found.items():
        assert (recording.rate, recording.damage) == (expected[name][0], "")
        np.testing.assert_array_equal(samples, expected[name][1])
    assert "30 audio files match" in cli("check", tmp_path / "s").err


@pytest.mark.parametrize("channel", [None, 1, 2])
def test_every_container_is_known_by_content_and_mixed_or_picked(folder, new, channel):
    sides = np.stack([warble(1, 48000, seed) for seed in (1, 2)], axis=1)
    for kind, write in WRITERS.items():
        write(folder / f"{kind}.wav", sides, 48000)
    outcome, found = new(folder, *(("--channel", channel) if channel else ()))
    assert outcome.status == 0 and len(found) == len(WRITERS)
    expected = sides[:, channel - 1] if channel else sides.mean(axis=1)
    for recording, samples in found.values():
        assert (recording.channels, recording.damage) == (2, "")
        # The wrong choice of channel gives 0.7 at most.
        assert np.corrcoef(samples[:48000], expected)[0, 1] > 0.9, recording.name


def test_bad_files_are_named_and_litter_is_passed_over(folder, new):
    write_wav(folder / "good.wav", np.zeros((100, 2)))
    write_wav(folder / "mono.wav", np.zeros(100))
    whole = write_mp3(folder / "cut.mp3", np.stack([warble(4, 16000)] * 2, axis=1)).read_bytes()
    (folder / "cut.mp3").write_bytes(whole[: len(whole) // 2])
    (folder / "empty.wav").touch()
    for name in ("page.mp3", "._good.wav", "notes.txt", ".DS_Store"):
        (folder / name).write_text("<html>")
    outcome, found = new(folder, folder / "absent.wav", "--channel", 2)
    assert outcome.status == 1 and list(found) == ["cut.mp3", "good.wav"]
    lines = outcome.err.splitlines()
    assert len(lines) == 6 and "cut.mp3: The file is cut short" in lines[0]
    causes = ("empty.wav: the file is empty", "no channel 2", "page.mp3: not audio", "no such file")
    assert all(cause in line for cause, line in zip(causes, lines[2:], strict=True))


@pytest.mark.parametrize("name", ["notes.txt", "broken.wav"])
def test_without_any_audio_no_study_is_left(folder, cli, tmp_path, name):
    (folder / name).write_text("text")
    outcome = cli("new", tmp_path / "s", folder)
    assert outcome.status == 1 and outcome.err.count("\n") == 1
    assert list(tmp_path.iterdir()) == [folder]


def test_equal_names_are_told_apart_by_as_few_folders_as_it_takes(folder, new, cli, tmp_path):
    places = ["a/1", "b/1", "b/2", "c/2"]
    files = [
        write_wav(folder / place / "cough-heavy.wav", noise_16_bit(99, seed))
        for seed, place in enumerate(places)
    ]
    _, found = new(*files[:3])
    assert list(found) == [f"{place}/cough-heavy.wav" for place in ("a/1", "b/1", "2")]
    assert cli("add", tmp_path / "s", folder / "c").status == 0
    with open_study(tmp_path / "s") as study:
        assert study.select(Recording)[-1].name == "c/2/cough-heavy.wav"


def test_names_in_either_unicode_form_and_any_script(folder, new):
    names = ["toux é.wav", "кашель.wav", "咳 1.wav", "سعال.wav", "खाँसी.wav"]
    for seed, name in enumerate(names):
        write_wav(folder / unicodedata.normalize("NFD", name), noise_16_bit(99, seed))
    if not (folder / names[0]).exists():  # On macOS the two forms are one file.
        write_wav(folder / names[0], noise_16_bit(99, 9))
        names.append(f"{names[0]} (2)")
    outcome, found = new(folder)
    assert outcome.status == 0 and set(found) == set(names)


def test_audio_is_found_after_a_copy_changed_the_form_of_its_accents(folder, new, cli, tmp_path):
    file = write_wav(folder / unicodedata.normalize("NFD", "é.wav"), noise_16_bit(99))
    new(folder)
    file.rename(folder / "é.wav")
    assert cli("check", tmp_path / "s").status == 0
    assert "Added 0 recordings; 1 already in the study" in cli("add", tmp_path / "s", folder).err


def test_adding_again_adds_nothing_and_a_copy_is_named(study, cli, tmp_path):
    shutil.copy(tmp_path / "audio" / "one.wav", tmp_path / "audio" / "renamed.flac")
    before = study.revision()
    outcome = cli("add", study.path, tmp_path / "audio")
    assert outcome.status == 0 and "2 already in the study" in outcome.err
    assert "renamed.flac: left out, being the same audio as audio/one.wav\n" in outcome.err
    assert study.revision() == before


def test_a_file_that_comes_in_a_second_time_says_why(folder, new, cli, tmp_path):
    file = write_wav(folder / "a.wav", noise_16_bit(200).reshape(-1, 2))
    new(folder)
    assert "another choice of channel" in cli("add", tmp_path / "s", file, "--channel", 2).err
    write_wav(file, noise_16_bit(300))
    assert "added again, as it has changed" in cli("add", tmp_path / "s", file).err
    with open_study(tmp_path / "s") as study:
        assert [r.name for r in study.select(Recording)] == ["a.wav", "a.wav (2)", "a.wav (3)"]


def test_large_files_that_differ_in_one_sample_are_not_duplicates(
    study, folder, every_file_is_large
):
    first, second, copy = (write_mostly_silent(folder / f"{n}.wav", n % 2) for n in range(3))
    assert fingerprint(first) == fingerprint(second)
    (waiting,) = add_recordings(study, [first], hash_later=True).recordings
    assert not waiting.content_hash
    added = add_recordings(study, [second, copy], hash_later=True)
    assert [each.name for each in added.recordings] == ["1.wav"] and "2.wav" in added.notes[0]
    complete_hashes(study)
    assert study.get(Recording, waiting.id).content_hash == content_hash(first)


def test_a_cancelled_add_adds_nothing(study, folder):
    for seed in range(3):
        write_wav(folder / f"{seed}.wav", noise_16_bit(99, seed))

    def cancel(share, activity):
        if share > 0.9:
            raise Cancelled

    with pytest.raises(Cancelled):
        add_recordings(study, [folder], progress=cancel)
    assert study.count(Recording) == 2


def test_a_study_moves_together_with_its_audio(folder, new, cli, tmp_path):
    write_wav(folder / "a.wav", noise_16_bit(99))
    new(folder)
    (tmp_path / "disk").mkdir()
    for name in ("in", "s.coughmark"):
        (tmp_path / name).rename(tmp_path / "disk" / name)
    assert cli("check", tmp_path / "disk" / "s").status == 0


def test_moved_and_renamed_audio_is_relinked_by_content(study, folder, cli, tmp_path):
    annotate(study, [Span(8000, 9000)])
    work, (one, two) = study.select(Annotation), study.select(Recording)
    (folder / "deep").mkdir()
    audio_path(study, one).rename(folder / "deep" / "two.wav")
    audio_path(study, two).rename(tmp_path / "elsewhere.wav")
    write_wav(folder / "one.wav", noise_16_bit(80000))
    assert cli("check", study.path).err.count("the audio is missing") == 2
    assert "has moved; relink it" in cli("add", study.path, folder / "deep").err
    outcome = cli("relink", study.path, folder)
    assert outcome.status == 1
    assert "Relinked 1 recording." in outcome.err and "two.wav: not found" in outcome.err
    assert cli("relink", study.path, tmp_path).status == cli("check", study.path).status == 0
    assert [r.path for r in study.select(Recording)] == ["in/deep/two.wav", "elsewhere.wav"]
    assert study.select(Annotation) == work


def test_changed_audio_is_flagged_and_taken_only_if_the_spans_still_fit(study, cli):
    annotate(study, [Span(8000, 9000)])
    work, (one, two) = study.select(Annotation), study.select(Recording)
    write_wav(audio_path(study, one), noise_16_bit(one.frames))
    write_wav(audio_path(study, two), noise_16_bit(two.frames - 1))
    assert cli("check", study.path).err.count("has changed since it was added") == 2
    with pytest.raises(AudioChanged):
        open_recording(study, one)
    outcome = cli("relink", study.path, "--accept-changed")
    assert "Accepted 1 changed" in outcome.err and "two.wav: its length or rate" in outcome.err
    open_recording(study, study.get(Recording, one.id)).close()
    assert study.select(Annotation) == work


def test_a_small_edit_of_a_large_file_is_found_and_its_original_relinked(
    folder, new, cli, tmp_path, every_file_is_large
):
    write_mostly_silent(folder / "night.wav")
    new(folder)
    shutil.copytree(folder, tmp_path / "backup")
    write_mostly_silent(folder / "night.wav", click=1)
    assert "has changed" in cli("check", tmp_path / "s").err
    assert "Relinked 1" in cli("relink", tmp_path / "s", tmp_path / "backup").err
    assert cli("check", tmp_path / "s").status == 0


def write_flac_with_a_hole(path):
    soundfile.write(path, noise_16_bit(160_000), 16000)
    content = bytearray(path.read_bytes())
    at = len(content) * 55 // 100
    content[at : at + 100] = bytes(100)
    path.write_bytes(content)
    return path


def test_damage_in_the_middle_is_said_by_add_and_check(study, folder, cli):
    write_flac_with_a_hole(folder / "hole.flac")
    soundfile.write(folder / "whole.wav", np.full(100, 20000.0), 8000, "FLOAT")
    soundfile.write(folder / "loud.wav", np.full(100, 3.0), 8000, "FLOAT")
    for outcome in (cli("add", study.path, folder), cli("check", study.path)):
        assert "hole.flac: The audio cannot be read at 5 s" in outcome.err
        assert "whole.wav: Its samples reach 20,000 times full scale" in outcome.err
        assert "loud.wav" not in outcome.err


@pytest.mark.usefixtures("every_file_is_large")
def test_a_large_file_is_read_through_later(study, folder, cli):
    path = write_flac_with_a_hole(folder / "hole.flac")
    (added,) = add_recordings(study, [path], hash_later=True).recordings
    assert added.damage == ""
    assert "cannot be read at 5 s" in cli("check", study.path).err
    recordings.complete_hashes(study)
    assert "cannot be read at 5 s" in study.get(Recording, added.id).damage


def test_channels_that_cancel_are_pointed_out(study, folder, cli):
    sound = warble(1, 16000)
    soundfile.write(folder / "opposed.wav", np.c_[sound, -0.95 * sound], 16000)
    soundfile.write(folder / "one-sided.wav", np.c_[sound, 0 * sound], 16000)
    said = cli("add", study.path, folder).err
    assert "opposed.wav: Its two channels cancel" in said
    assert "one-sided" not in said
    assert "cancel" not in cli("add", study.path, folder, "--channel", "1").err
