"""The methods by name. A method's module is imported only when that method is asked for."""

from collections.abc import Iterator, Mapping
from importlib import import_module
from typing import Any

from segmenters.method import Method
from segmenters.parameters import ParameterError

_NAMES = ("learned", "sd", "ste", "zcr", "adaptive", "hysteresis", "rms", "onset", "energy-pair")


class _Methods(Mapping[str, Method[Any]]):
    def __getitem__(self, name: str) -> Method[Any]:
        if name not in _NAMES:
            raise KeyError(name)
        method: Method[Any] = import_module(f"segmenters.methods.{name.replace('-', '_')}").METHOD
        return method

    def __contains__(self, name: object) -> bool:
        return name in _NAMES

    def __iter__(self) -> Iterator[str]:
        return iter(_NAMES)

    def __len__(self) -> int:
        return len(_NAMES)


METHODS: Mapping[str, Method[Any]] = _Methods()
DEFAULT_METHOD = "learned"


def get_method(name: str) -> Method[Any]:
    if name not in METHODS:
        raise ParameterError(f"no method {name[:40]!r}; choose from {', '.join(METHODS)}")
    return METHODS[name]
