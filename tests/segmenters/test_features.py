import numpy as np
import pytest
import scipy.fft
import soxr
from hypothesis import given, settings
from hypothesis import strategies as st

from segmenters import ArraySignal, compute_tracks
from segmenters.features import framing
from segmenters.features.comparator import Crossings, compare
from segmenters.features.levels import stretches
from segmenters.features.mel import event_mfcc, mel_edges_hz
from segmenters.features.resampling import resampled
from segmenters.features.tracks import short_term_energy, track_blocks, zero_crossing_rate
from tests.segmenters import naive
from tests.support.bursts import bursts

NAMES = ("sd", "ste", "zcr", "rms")


@pytest.mark.parametrize(("rate", "hop"), [(8000, 80), (22_050, 220), (48_000, 480)])
@pytest.mark.parametrize("extra", [0, 1, 37])
def test_tracks_agree_with_their_definitions(rate, hop, extra):
    samples = bursts([(0.05, 0.1)], 1, rate)[: 20 * hop + extra]
    samples[11 * hop : 13 * hop : 3] = 0
    samples[13 * hop : 15 * hop] = 0
    samples[15 * hop : 18 * hop] += 0.9
    tracks = compute_tracks(samples, rate)
    expected = [naive.tracks(samples[at : at + hop]) for at in range(0, len(samples), hop)]
    assert tracks.hop == hop
    for name in NAMES:
        np.testing.assert_allclose(getattr(tracks, name), [e[name] for e in expected], rtol=1e-4)


def test_any_range_of_tracks_equals_the_whole(monkeypatch):
    samples = bursts([(0.3, 0.6)], 1.003)
    whole = compute_tracks(samples, 16_000)
    monkeypatch.setattr("segmenters.signal.BLOCK_FRAMES", 777)
    parts = list(track_blocks(ArraySignal(samples, 16_000), 1700, 10**9))
    assert [part.start for part in parts[:2]] == [1600, 1920]
    for name in NAMES:
        joined = np.concatenate([getattr(part, name) for part in parts])
        np.testing.assert_array_equal(joined, getattr(whole, name)[10:])


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_tracks_of_samples_that_are_not_finite_are_refused(bad):
    with pytest.raises(ValueError, match="finite"):
        compute_tracks([0.0] * 500 + [bad], 16_000)


@pytest.mark.parametrize("length", [160, 441, 1016, 1024, 40_000])
def test_zcr_counts_every_change_of_a_frame_that_always_changes(length):
    frames = np.tile(np.float32([1, -1]), length)[:length].reshape(1, -1)
    assert zero_crossing_rate(frames) == pytest.approx([(length - 1) / length])


def test_no_samples_give_empty_tracks():
    assert len(compute_tracks([], 16_000).rms) == 0


@pytest.mark.parametrize(
    ("rate", "target"), [(48_000, 16_000), (44_100, 20_000), (8000, 22_050), (44_101, 16_000)]
)
def test_resampling_in_pages_equals_resampling_at_once(rate, target):
    samples = bursts([(3.9, 4.1), (7.9, 8.1)], 8.37, rate)
    signal = resampled(ArraySignal(samples, rate), target)
    expected = soxr.resample(np.pad(samples, rate), rate, target)[target:-target]
    assert signal.frames == len(expected)
    np.testing.assert_allclose(signal.read(-5, 10**9), expected, atol=2e-5)


def test_a_track_too_long_for_memory_reads_the_same(monkeypatch):
    monkeypatch.setattr(framing, "_BYTES_IN_MEMORY", 64)
    samples = bursts([(0.3, 0.6)], 1)
    with framing.FrameTrack(ArraySignal(samples, 16_000), short_term_energy, 160, 160) as track:
        parts = [track.read(frames) for frames in (range(50), range(5), range(50, 100))]
    expected = compute_tracks(samples, 16_000).ste
    np.testing.assert_array_equal(
        np.concatenate(parts), [*expected[:50], *expected[:5], *expected[50:]]
    )


@settings(max_examples=400)
@given(
    st.lists(st.tuples(st.booleans(), st.booleans()), max_size=40),
    st.integers(1, 5),
    st.integers(1, 9),
)
def test_the_comparator_equals_a_loop_however_it_is_fed(items, patience, block):
    expected, start, failed = [], None, 0
    for index, (opens, holds) in enumerate(items):
        if start is None:
            start, failed = (index if opens else None), 0
        elif (failed := 0 if holds else failed + 1) == patience:
            expected.append((start, index + 1 - patience))
            start = None
    if start is not None:
        expected.append((start, len(items)))
    masks = np.array(items, bool).reshape(-1, 2)
    stream = (Crossings(*masks[at : at + block].T) for at in range(0, len(items), block))
    assert list(compare(stream, patience)) == expected


def test_a_short_remainder_joins_the_last_stretch():
    assert list(stretches(240, 10, 10)) == [range(100), range(100, 240)]
    assert list(stretches(250, 10, 10)) == [range(100), range(100, 200), range(200, 250)]
    assert list(stretches(250, 10, 0)) == [range(250)]


def test_event_mfcc_follows_the_textbook_steps():
    event = bursts([(0, 0.2)], 0.3).astype(float)
    emphasised = event - 0.97 * np.append(0, event[:-1])
    power = abs(np.fft.rfft(emphasised * np.hamming(len(event)), 8192)) ** 2 / 8192
    hertz, edges = np.fft.rfftfreq(8192, 1 / 16_000), mel_edges_hz(40, 0, 8000)
    triangles = np.array([np.interp(hertz, edges[n : n + 3], [0, 1, 0]) for n in range(40)])
    levels = np.log(triangles @ power)
    expected = scipy.fft.dct(levels, norm="ortho")
    np.testing.assert_allclose(event_mfcc(event, 16_000), expected, atol=1e-4)
    np.testing.assert_allclose(
        event_mfcc(soxr.resample(event, 16_000, 48_000), 48_000), expected, atol=0.2
    )
    mels = 2595 * np.log10(1 + mel_edges_hz(40, 0, 8000) / 700)
    np.testing.assert_allclose(mels, np.linspace(0, 2840.02, 42), atol=0.01)


@pytest.mark.parametrize("length", [0, 1, 2, 500])
def test_event_mfcc_of_next_to_nothing_is_finite(length):
    assert np.isfinite(event_mfcc(np.zeros(length), 44_100)).sum() == 40
