import numpy as np
import pytest
import soxr

from annotator.classifier.features import FEATURE_NAMES, PAPER_COLUMNS, at_event_rate, describe
from annotator.classifier.noise import (
    PAPER_SNRS_DB,
    add_noise,
    air_conditioner_hum,
    without_silence,
)

pytestmark = pytest.mark.filterwarnings("error")

EVENT = np.random.default_rng(0).normal(0, 0.1, 6000)


def test_the_papers_features_at_any_rate():
    names = [FEATURE_NAMES[column] for column in PAPER_COLUMNS]
    assert names == ["log energy", *(f"MFCC {n}" for n in (1, 3, 5, 6, 7, 8, 13, 15, 27))]
    assert describe(EVENT)[0] == pytest.approx(np.log10(np.sum(EVENT**2)))
    again = at_event_rate(soxr.resample(EVENT, 48_000, 44_100), 44_100)
    np.testing.assert_allclose(describe(again), describe(at_event_rate(EVENT, 48_000)), atol=0.05)


@pytest.mark.parametrize("samples", [[0.5], np.zeros(999)])
def test_silence_and_a_single_sample_have_features(samples):
    event = at_event_rate(samples, 96_000)
    noisy = add_noise(event, EVENT, -40, np.random.default_rng(0))
    assert np.isfinite([describe(event), describe(noisy)]).all()


@pytest.mark.parametrize("snr_db", PAPER_SNRS_DB)
def test_noise_comes_at_the_target_snr_even_from_a_short_gappy_file(snr_db):
    noise = without_silence(np.concatenate([np.zeros(48_000), EVENT[:1600], np.zeros(48_000)]))
    added = add_noise(EVENT, noise, snr_db, np.random.default_rng(0)) - EVENT
    assert 10 * np.log10(np.mean(EVENT**2) / np.mean(added**2)) == pytest.approx(snr_db)


def test_the_hum_is_low_and_steady():
    hum = air_conditioner_hum()
    power = np.abs(np.fft.rfft(hum)) ** 2
    assert power[: len(power) // 8].sum() > 0.85 * power.sum()
    levels = hum.reshape(-1, 16_000).std(axis=1)
    assert levels.max() < 1.2 * levels.min()
