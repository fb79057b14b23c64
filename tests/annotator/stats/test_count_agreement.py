"""ICC against pingouin, and Bland-Altman limits against their definition."""

import warnings

import numpy as np
import pandas as pd
import pingouin
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from annotator.stats.bootstrap import Sampling
from annotator.stats.count_agreement import bland_altman, icc

shapes = st.tuples(st.integers(3, 10), st.integers(2, 4))
tables = arrays(np.int64, shapes, elements=st.integers(0, 40), fill=st.nothing())


def by_recording(count):
    return np.arange(count), Sampling("recording", count)


@settings(max_examples=15)
@given(tables.filter(lambda counts: counts.sum(axis=1).std()))
def test_icc_matches_pingouin(counts):
    long = pd.DataFrame(counts).stack().rename_axis(["recording", "rater"]).reset_index(name="n")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        table = pingouin.intraclass_corr(long, "recording", "rater", "n")
    (expected,) = table[table["Type"].isin(["ICC2", "ICC(A,1)"])]["ICC"]
    assert icc(counts, *by_recording(len(counts))).value == pytest.approx(expected, abs=1e-9)


@given(tables)
def test_limits_of_agreement(counts):
    first, second = counts.T[:2]
    found = bland_altman(first, second, *by_recording(len(first)))
    bias, reach = np.mean(second - first), 1.96 * np.std(second - first, ddof=1)
    figures = found.lower_limit.value, found.bias.value, found.upper_limit.value
    assert figures == pytest.approx((bias - reach, bias, bias + reach))
    assert found.means == tuple((first + second) / 2)


@pytest.mark.parametrize(
    ("counts", "why"),
    [([[0, 0], [0, 0]], "do not vary"), ([[1, 2]], "two or more rec"), ([[1], [2]], "more raters")],
)
def test_icc_says_why_it_is_undefined(counts, why):
    found = icc(np.array(counts), *by_recording(len(counts)))
    assert found.value is None and why in found.reason


def test_one_recording_has_a_bias_and_no_limits():
    found = bland_altman(np.array([3]), np.array([5]), *by_recording(1))
    assert (found.bias.value, found.upper_limit.value) == (2, None)
