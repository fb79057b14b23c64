import io
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from annotator.formats.audiofolder import audiofolder
from annotator.model.records import Recording
from annotator.workflows.exporting.options import SPLITS
from annotator.workflows.exporting.splitting import assign_splits
from tests.support.exporting import read_rows


def recording(number, participant="", class_name=""):
    return Recording(str(number), "", "", 1, 1, participant=participant, class_name=class_name)


@given(st.lists(st.integers(1, 40), min_size=3, max_size=12), st.integers(0, 99))
def test_no_participant_is_divided_and_no_part_is_empty(clips_each, seed):
    # One person's recordings differ in class, and in how the name was typed.
    sources = [
        recording((person, clip), f"{'pP'[clip % 2]}{person}", "ab"[clip % 3 == 0])
        for person, clips in enumerate(clips_each)
        for clip in range(clips)
    ]
    splits = assign_splits(sources, (80, 10, 10), seed)
    placed = {(s.participant.lower(), split) for s, split in zip(sources, splits, strict=True)}
    assert len(placed) == len(clips_each)
    assert set(splits) == set(SPLITS)


def test_each_part_gets_its_share_of_each_class_and_the_seed_decides_who():
    people = [recording(n, class_name="positive" if n % 5 == 0 else "negative") for n in range(200)]
    sources = [person for n, person in enumerate(people) for _ in range(1 + n % 7)]
    splits = assign_splits(sources, (70, 15, 15), 0)
    for class_name in ("positive", "negative"):
        own = Counter(s for s, r in zip(splits, sources, strict=True) if r.class_name == class_name)
        shares = [own[split] / own.total() for split in SPLITS]
        assert shares == pytest.approx([0.7, 0.15, 0.15], abs=0.04)
    assert splits == assign_splits(sources[::-1], (70, 15, 15), 0)[::-1]
    assert splits != assign_splits(sources, (70, 15, 15), 1)
    assert set(assign_splits(sources, (80, 0, 20), 0)) == {"train", "test"}


@pytest.mark.parametrize("split", [(), ("--split", "60/20/20")])
def test_each_folder_has_the_metadata_of_exactly_its_clips(built_demo, cli, tmp_path, split):
    assert not cli(
        "export", built_demo / "demo.coughmark", tmp_path, "--hugging-face", *split
    ).status
    folders = [path for path in tmp_path.iterdir() if path.is_dir()]
    assert {folder.name for folder in folders} == set(SPLITS if split else ["train"])
    people = []
    for folder in folders:
        rows = read_rows(folder / "metadata.csv")
        assert {row["file_name"] for row in rows} == {path.name for path in folder.glob("*.wav")}
        people += {row["participant"] for row in rows}
    assert len(people) == len(set(people)) == 5
    assert all((tmp_path / row["file"]).exists() for row in read_rows(tmp_path / "manifest.csv"))


def test_pandas_guesses_the_same_types_in_every_split():
    import pandas

    columns = {
        "file": ["a.wav", "b.wav", "c.wav"],
        "age": ["40", "41", None],
        "weight": ["70", "71", "72.5"],
        "fever": ["True", "False", ""],
        "class": ["positive", "NA", ""],
        "symptoms": ["cough", "cough", "None"],
        "votes": [1, 2, 3],
        "mixed": ["p1", "p2", "3"],
        "old_file_name": ["x", "y", "z"],
        "empty": [None, "", ""],
    }
    rows = list(zip(*columns.values(), strict=True))
    files, left_out = audiofolder(list(columns), {"train": rows[:2], "test": rows[2:]})
    train, test = (pandas.read_csv(io.BytesIO(content)) for content in files.values())
    assert left_out == ["mixed", "old_file_name"]
    assert list(train) == ["file_name", "age", "weight", "fever", "class", "symptoms", "votes"]
    assert list(train.dtypes) == list(test.dtypes)
    assert train.iloc[0].tolist() == ["a.wav", 40, 70, 1, "positive", "cough", 1]
