"""The classifiers and their measures, and that nothing held out reaches a fit."""

import numpy as np
import pytest
from sklearn import metrics as reference
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler

from annotator.classifier import protocols, validation
from annotator.classifier.examples import Examples
from annotator.classifier.metrics import measure
from annotator.classifier.models import CLASSIFIERS, Model
from annotator.classifier.protocols import run_protocols, splits_of
from annotator.classifier.rules import RuleLearner
from annotator.classifier.selection import columns_for
from annotator.classifier.validation import confidences, cross_validate

pytestmark = pytest.mark.filterwarnings("error")


def examples(labels, groups=None, gap=0.0, column=0, width=41, copies=2, seed=0):
    """Random features, of which one lies `gap` further for each label. Copies are near twins."""
    random, labels = np.random.default_rng(seed), np.asarray(labels)
    clean = random.normal(size=(len(labels), width))
    clean[:, column] += gap * labels
    noisy = clean[:, None] + random.normal(0, 0.01, (len(labels), copies, width))
    return Examples(clean, noisy, labels, np.arange(len(labels)) if groups is None else groups)


def accuracy(data, feature_set):
    shares = cross_validate(data, ["nearest"], feature_set, 0).shares["nearest"]
    return np.mean(shares.argmax(axis=1) == data.labels)


@pytest.mark.parametrize("name", CLASSIFIERS)
def test_each_classifier_learns_rare_labels_and_copes_with_absent_ones(name):
    known, new = (examples([0] * 40 + [2] * 8 + [3] * 8, gap=9, seed=seed) for seed in (0, 1))
    shares = Model(name, known.rows(), (0, 1), 4, 0).shares(new.clean)
    assert np.mean(shares.argmax(axis=1) == new.labels) > 0.95
    np.testing.assert_allclose(shares.sum(axis=1), 1)
    assert not shares[:, 1].any()
    assert (Model(name, known.rows(), (0, 1), 4, 0).shares(new.clean) == shares).all()
    only_twos = Model(name, known.rows(known.labels == 2), (0, 1), 4, 0)
    assert (only_twos.shares(new.clean)[:, 2] == 1).all()
    alike = known.rows()._replace(features=np.ones((len(known.labels) * 3, 41)))
    assert Model(name, alike, (0, 1), 4, 0).shares(new.clean).max() == 1 / 3


def test_nearest_gives_the_label_of_the_euclidean_nearest_neighbour():
    known, new = (examples([0, 1, 2, 2] * 20, copies=0, seed=seed) for seed in (0, 1))
    expected = make_pipeline(MinMaxScaler(), KNeighborsClassifier(1)).fit(known.clean, known.labels)
    shares = Model("nearest", known.rows(), range(41), 3, 0).shares(new.clean)
    assert (shares.argmax(axis=1) == expected.predict(new.clean)).all()


def test_rules_find_a_box_and_do_not_learn_stray_labels():
    random = np.random.default_rng(0)
    features, new = random.uniform(size=(2, 600, 4))
    labels, expected = (((x[:, 1] > 0.6) & (x[:, 3] < 0.5)).astype(int) for x in (features, new))
    labels[:12] ^= 1
    learner = RuleLearner(0).fit(features, labels)
    assert {(c.column, c.above) for c in learner.rules[0][0][:2]} == {(1, True), (3, False)}
    assert np.mean(learner.predict_proba(new).argmax(axis=1) == expected) > 0.97


@pytest.mark.parametrize("count", [2, 4])
def test_the_measures_are_scikit_learns(count):
    random = np.random.default_rng(count)
    labels = random.integers(count, size=200)
    votes = random.integers(1, 4, (200, count)) + np.eye(count)[labels]
    shares = votes / votes.sum(axis=1, keepdims=True)
    ours, predicted = measure(labels, shares), shares.argmax(axis=1)
    judged = [0] if count == 2 else list(range(count))
    for name, expected in {
        "accuracy": reference.accuracy_score(labels, predicted),
        "kappa": reference.cohen_kappa_score(labels, predicted),
        "rmse": np.sqrt(reference.mean_squared_error(np.eye(count)[labels], shares)),
        "sensitivity": reference.recall_score(labels, predicted, labels=judged, average="macro"),
        "specificity": np.mean(
            [reference.recall_score(labels != n, predicted != n) for n in judged]
        ),
        "f1": reference.f1_score(labels, predicted, labels=judged, average="macro"),
        "auc": np.mean([reference.roc_auc_score(labels == n, shares[:, n]) for n in judged]),
    }.items():
        assert getattr(ours, name).value == pytest.approx(expected), name


@pytest.mark.parametrize("feature_set", ["select-nearest", "select-rules"])
def test_selection_finds_the_telling_feature(feature_set):
    rows = examples([0, 1] * 15, gap=8, column=3, width=6).rows()
    assert columns_for(feature_set, rows, 0) == (3,)


@pytest.mark.parametrize("feature_set", ["paper", "select-nearest"])
def test_labels_that_mean_nothing_score_by_chance(feature_set):
    """Noisy twins across a split would score 1, and selecting before the split about 0.8."""
    assert accuracy(examples([0, 1] * 30, copies=1), feature_set) < 0.66


def test_knowing_the_person_earns_nothing():
    people = np.repeat(np.arange(100), 4)
    data = examples(people % 2, people)
    data.clean[:] += 9 * np.random.default_rng(1).normal(size=(100, 41))[people]
    assert accuracy(data, "paper") < 0.65
    assert accuracy(Examples(data.clean, data.noisy, data.labels, np.arange(400)), "paper") == 1


def test_no_fit_or_selection_sees_what_it_is_tested_on(monkeypatch):
    data = examples([0, 0, 1] * 12, np.repeat(np.arange(4), 9))
    owners = {row.tobytes(): n for row, n in zip(*data.rows()[::3], strict=True)}
    clean, selected_on, splits = {row.tobytes() for row in data.clean}, [], []

    class Spy(Model):
        def __init__(self, name, rows, *others):
            assert rows is selected_on[-1]
            super().__init__(name, rows, *others)

        def shares(self, features):
            keys = [{row.tobytes() for row in x} for x in (selected_on[-1].features, features)]
            trained, tested = ({owners[key] for key in side} for side in keys)
            assert not trained & tested
            shared = bool(set(data.groups[list(trained)]) & set(data.groups[list(tested)]))
            splits.append(
                (
                    *("clean" if k <= clean else "both" if k & clean else "noisy" for k in keys),
                    shared,
                )
            )
            return super().shares(features)

    for module in (validation, protocols):
        monkeypatch.setattr(module, "Model", Spy)
        monkeypatch.setattr(
            module, "columns_for", lambda _, rows, *a: selected_on.append(rows) or (0,)
        )
    cross_validate(data, ["nearest"], "paper", 0)
    run_protocols(data, data.groups, "nearest", "paper", 0)
    assert splits == [
        *[("both", "clean", False)] * 4,
        *[("clean", "noisy", False)] * 4,
        *[("noisy", "noisy", False)] * 4,
        *[("noisy", "noisy", True)] * 24,
    ]


def test_balancing_repeats_the_rarer_labels():
    rows = examples([0] * 7 + [1] * 2, copies=0).rows().balanced(np.random.default_rng(0))
    assert sorted(np.bincount(rows.events)) == [1] * 7 + [3, 4]


def test_pnm_leaves_out_a_pair_of_one_person_with_enough_events():
    data = examples([0, 1] * 4 + [0, 0, 0, 1], np.repeat([0, 1], [8, 4]))
    splits = list(splits_of("PNM", data, 0))
    assert [sorted(data.labels[test]) for _, test in splits] == [[0, 1]] * 4
    assert all(((training | test) == (data.groups == 0)).all() for training, test in splits)


def test_people_weigh_by_their_events_unless_one_lacks_a_label():
    labels, people = np.array([0, 1] * 4 + [0, 1, 1, 1]), np.repeat([0, 1], [8, 4])
    data = examples(labels, gap=99, width=1)
    data.noisy[8] += 99  # The second person's only cough sounds like a snore in noise.
    grm = run_protocols(data, people, "nearest", "all", 0)[0]
    assert (grm.pooled, grm.sensitivity.value, grm.accuracy.value) == (False, 8 / 12, 11 / 12)
    people[8] = 2
    grm = run_protocols(data, people, "nearest", "all", 0)[0]
    assert (grm.pooled, grm.sensitivity.value) == (True, pytest.approx(4 / 5))
    alone = run_protocols(data, 0 * people, "nearest", "all", 0)
    assert [score.f1.reason for score in alone] == ["it needs 2 people", "it needs 2 people", ""]


def test_confidence_is_how_often_it_was_right_and_never_certain():
    sure, close = np.array([[1.0, 0.0]]), np.array([[0.55, 0.45]])
    always_sure = np.repeat(sure, 200, axis=0)
    labels = np.repeat([0, 1], [140, 60])
    assert confidences(sure, always_sure, labels)[0] == pytest.approx(0.7, abs=0.01)
    high, low = confidences(np.vstack([sure, close]), always_sure[:20], labels[:20])
    assert 0.5 < low < 0.7 < 0.9 < high < 0.97
