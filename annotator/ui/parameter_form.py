"""A form for any method's parameters, built from their declarations."""

import math
from collections.abc import Mapping

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QAbstractSpinBox,
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QFormLayout,
    QLabel,
    QLineEdit,
    QSizePolicy,
    QSlider,
    QWidget,
)

from segmenters.parameters import Parameter, Parameters, Value

_SLIDER_STEPS = 100
_SLIDING = "sensitivity"
_UNIT_ENDINGS = ("_s", "_hz", "_db")


class _NumberField(QDoubleSpinBox):
    def __init__(self, declared: Parameter) -> None:
        super().__init__()
        whole = isinstance(declared.default, int)
        self.setDecimals(0 if whole else 8)
        low, high = declared.low, declared.high
        self.setRange(-1e12 if low is None else low, 1e12 if high is None else high)
        size = abs(float(declared.default)) or (10 if self.maximum() > 1000 else 0.01)
        step = 10.0 ** math.floor(math.log10(size / 2))
        self.setSingleStep(max(step, 1) if whole else step)
        self.setSuffix(f" {declared.unit}" if declared.unit else "")
        self.setKeyboardTracking(False)
        self.setCorrectionMode(QAbstractSpinBox.CorrectionMode.CorrectToNearestValue)

    def textFromValue(self, value: float) -> str:
        text = f"{value:.8f}".rstrip("0").rstrip(".")
        return text.replace(".", self.locale().decimalPoint())


class ParameterForm(QWidget):
    changed = Signal()
    """The user changed a value."""
    confirmed = Signal()
    """Enter was pressed in a field, or the slider was let go."""

    def __init__(self) -> None:
        super().__init__()
        self.fields: dict[str, QWidget] = {}
        self.slider: QSlider | None = None
        self._values: dict[str, Value] = {}
        self._declared: tuple[Parameter, ...] = ()
        self._filling = False
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.setVerticalSpacing(4)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)

    def values(self) -> dict[str, Value]:
        """Every parameter, with those that the form leaves out as they were given."""
        return dict(self._values)

    def show_parameters(self, defaults: Parameters, values: Mapping[str, Value]) -> None:
        if defaults.describe() != self._declared:
            self._build(defaults.describe())
        self._values = defaults.values() | {
            each.name: values[each.name] for each in self._declared if each.name in values
        }
        self._fill()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent):
            if event.type() == QEvent.Type.KeyPress and event.text() == "\r":
                self.confirmed.emit()
        elif event.type() == QEvent.Type.Wheel and isinstance(watched, QWidget):
            # Scrolling the form must not change whichever field passes under the pointer.
            event.setAccepted(watched.hasFocus())
            return not watched.hasFocus()
        return False

    def _build(self, declarations: tuple[Parameter, ...]) -> None:
        self._filling = True  # A field that is removed while it is being edited reports a value.
        while self._form.rowCount():
            self._form.removeRow(0)
        self._declared, self.fields, self.slider = declarations, {}, None
        for declared in declarations:
            if declared.hidden:
                continue
            self.fields[declared.name] = field = self._field(declared)
            label = QLabel(_title(declared.name))
            label.setToolTip(self._adopt(field, declared))
            self._form.addRow(label, field)
            if declared.name == _SLIDING:
                self.slider = QSlider(Qt.Orientation.Horizontal)
                self.slider.setRange(0, _SLIDER_STEPS)
                self.slider.valueChanged.connect(lambda at: self._set(_SLIDING, at / _SLIDER_STEPS))
                self.slider.sliderReleased.connect(self.confirmed)
                self._adopt(self.slider, declared)
                self._form.addRow(self.slider)

    def _adopt(self, field: QWidget, declared: Parameter) -> str:
        field.setAccessibleName(_title(declared.name))
        field.setToolTip(f"{declared.help} ({declared.name}, by default {declared.default})")
        field.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        field.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        field.setMinimumWidth(64)
        field.installEventFilter(self)
        return field.toolTip()

    def _field(self, declared: Parameter) -> QWidget:
        name = declared.name
        if isinstance(declared.default, bool):
            box = QCheckBox()
            box.toggled.connect(lambda value: self._set(name, value))
            return box
        if declared.choices:
            choice = QComboBox()
            choice.addItems(declared.choices)
            choice.currentTextChanged.connect(lambda value: self._set(name, value))
            return choice
        if isinstance(declared.default, str):
            line = QLineEdit()
            line.editingFinished.connect(lambda: self._set(name, line.text()))
            return line
        number = _NumberField(declared)
        number.valueChanged.connect(lambda value: self._set(name, declared.parse(value)))
        return number

    def _set(self, name: str, value: Value) -> None:
        if not self._filling and self._values[name] != value:
            self._values[name] = value
            self._fill()
            self.changed.emit()

    def _fill(self) -> None:
        self._filling = True
        for name, field in self.fields.items():
            value = self._values[name]
            if isinstance(field, QCheckBox):
                field.setChecked(bool(value))
            elif isinstance(field, QComboBox):
                field.setCurrentText(str(value))
            elif isinstance(field, QLineEdit):
                field.setText(str(value))
            elif isinstance(field, QDoubleSpinBox) and field.value() != value:
                field.setValue(float(value))
        if self.slider is not None:
            self.slider.setValue(round(float(self._values[_SLIDING]) * _SLIDER_STEPS))
        self._filling = False


def _title(name: str) -> str:
    """The field itself shows the unit."""
    for ending in _UNIT_ENDINGS:
        name = name.removesuffix(ending)
    return name.replace("_", " ").capitalize()
