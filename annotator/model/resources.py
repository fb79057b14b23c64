"""Where the icon, the rater guide and the templates are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]


def resource_path(name: str) -> Path:
    # A checkout keeps resources/ beside the package; the wheel carries it inside.
    carried = _PACKAGE / "resources" / name
    beside = _PACKAGE.parent / "resources" / name
    return beside if (_PACKAGE.parent / "pyproject.toml").exists() else carried
