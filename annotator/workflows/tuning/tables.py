"""A tuning's result as tables, for the window and the terminal."""

from annotator.report.document import Column, Table
from annotator.workflows.tuning.tune import Tuning
from segmenters.parameters import Value


def tuning_tables(tuning: Tuning) -> tuple[Table, Table]:
    """The figures, and the parameters that moved."""
    figures = Table(
        "tuning",
        f"Tuning {tuning.recipe.method}",
        [
            Column("Parameters"),
            *(Column(title, 3) for title in ("F1", "Precision", "Recall")),
            Column("False alarms an hour", 0),
        ],
        [
            [name, each.f1, each.precision, each.recall, each.false_alarms_per_hour]
            for name, each in (("Before", tuning.before), ("Tuned, cross-validated", tuning.after))
        ],
        tuning.basis,
        stamp="simulated" if tuning.simulated else "",
    )
    changes = Table(
        "tuned-parameters",
        "The preset, tuned on all that audio",
        [Column("Parameter"), Column("Before"), Column("Tuned")],
        [[name, *map(_as_typed, values)] for name, values in tuning.changes.items()],
        "" if tuning.changes else "No change of a parameter did better.",
    )
    return figures, changes


def _as_typed(value: Value) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value).lower()
