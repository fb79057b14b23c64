import pytest

from annotator.model.errors import CoughmarkError
from annotator.model.records import Recording
from annotator.workflows.filtering import filter_recordings


def recording(name, participant, class_name, start_time="", **metadata):
    own = {"participant": participant, "class_name": class_name, "start_time": start_time}
    return Recording(name, name, "", 1, 1, metadata=metadata, **own)


RECORDINGS = [
    recording("a", "01", "Positive", "2024-03-31T22:30:00", cough_detected="0,9", age="34.0"),
    recording("b", "1", "negative", "2024-04-01T07:00:00", cough_detected="0.25", age="9"),
    recording("c", "2", ""),
]


@pytest.mark.parametrize(
    ("where", "names"),
    [
        ([], "abc"),
        (["class=positive"], "a"),
        (["class=positive", "CLASS = negative"], "ab"),
        (["class!=positive", "class!=negative"], "c"),
        (["class="], "c"),
        (["participant=1"], "b"),
        (["age=34"], "a"),
        (["age>10"], "a"),
        (["Cough Detected<=0.9", "age<10"], "b"),
        (["start_time<=2024-03-31"], "a"),
        (["start_time>2024-03-31 23:00"], "b"),
    ],
)
def test_conditions(where, names):
    assert "".join(each.name for each in filter_recordings(RECORDINGS, where)) == names


@pytest.mark.parametrize(
    ("condition", "cause"),
    [("clas=a", "no recording has 'clas'"), ("positive", "NAME=VALUE"), ("age>old", "a number")],
)
def test_a_slip_is_an_error(condition, cause):
    with pytest.raises(CoughmarkError, match=cause):
        filter_recordings(RECORDINGS, [condition])
