import pytest

from annotator.model.errors import CoughmarkError
from annotator.model.records import Run
from annotator.workflows.runs import extend_run


def test_a_run_of_an_older_version_says_so_even_if_a_parameter_has_gone(study):
    old = Run("old", "first", "method", "rms", "0", {"dropped_since": 1})
    with pytest.raises(CoughmarkError, match="rms has changed since first; make a new run"):
        extend_run(study, old)
