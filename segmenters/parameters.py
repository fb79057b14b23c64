"""A parameter is declared once; forms, `--set`, tuning and stored runs all derive from that."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self, TypeVar

Value = bool | int | float | str
V = TypeVar("V", bool, int, float, str)

MAX_TEXT_CHARACTERS = 2_000_000
_TRUTHS = {"true": True, "yes": True, "on": True, "1": True}
_TRUTHS |= {"false": False, "no": False, "off": False, "0": False}


class ParameterError(ValueError):
    """An unknown method, preset or parameter, or a value out of range."""


@dataclass(frozen=True)
class Parameter:
    name: str
    default: Value
    help: str
    unit: str = ""
    low: float | None = None
    high: float | None = None
    choices: tuple[str, ...] = ()
    tune: tuple[Value, ...] = ()
    """The values that tuning tries; empty for a parameter that tuning leaves alone."""
    hidden: bool = False
    """Fitted data rather than a setting: forms leave it out."""

    def parse(self, given: object) -> Value:
        """The value as this parameter's type, from that type or from text."""
        if isinstance(self.default, bool):
            truth = _TRUTHS.get(str(given).strip().lower())
            if truth is None:
                raise self._refusal(given, "true or false")
            return truth
        if isinstance(self.default, str):
            if not isinstance(given, str) or len(given) > MAX_TEXT_CHARACTERS:
                raise self._refusal(given, f"text of at most {MAX_TEXT_CHARACTERS:,} characters")
            if self.choices and given not in self.choices:
                raise self._refusal(given, "one of " + ", ".join(self.choices))
            return given
        return self._parse_number(given)

    def _parse_number(self, given: object) -> int | float:
        try:
            number = float(str(given))
        except ValueError:
            raise self._refusal(given, "a number") from None
        low = -math.inf if self.low is None else self.low
        high = math.inf if self.high is None else self.high
        if not (math.isfinite(number) and low <= number <= high):
            raise self._refusal(given, f"between {low:g} and {high:g} {self.unit}".rstrip())
        if isinstance(self.default, float):
            return number
        if not number.is_integer():
            raise self._refusal(given, "a whole number")
        return int(number)

    def _refusal(self, given: object, wanted: str) -> ParameterError:
        return ParameterError(f"{self.name} must be {wanted}, not {str(given)[:40]!r}")


def parameter(
    default: V,
    help: str,
    *,
    unit: str = "",
    low: float | None = None,
    high: float | None = None,
    choices: tuple[str, ...] = (),
    tune: tuple[V, ...] = (),
    hidden: bool = False,
) -> V:
    """Declare a field of a `Parameters` class. The default's type is the parameter's type."""
    declared = Parameter("", default, help, unit, low, high, choices, tune, hidden)
    return dataclasses.field(default=default, metadata={"parameter": declared})


@dataclass(frozen=True)
class Parameters:
    """Base of each method's frozen parameters. Values are parsed and checked on creation."""

    def __post_init__(self) -> None:
        for declared in self.describe():
            object.__setattr__(self, declared.name, declared.parse(getattr(self, declared.name)))

    @classmethod
    def describe(cls) -> tuple[Parameter, ...]:
        return tuple(
            dataclasses.replace(field.metadata["parameter"], name=field.name)
            for field in dataclasses.fields(cls)
        )

    def values(self) -> dict[str, Value]:
        return dataclasses.asdict(self)

    def replace(self, changes: Mapping[str, Any]) -> Self:
        known = self.values()
        for name in changes:
            if name not in known:
                raise ParameterError(f"no parameter {name[:40]!r}; choose from {', '.join(known)}")
        return dataclasses.replace(self, **changes)
