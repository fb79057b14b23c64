"""The network in PyTorch. `segmenters.methods.learned.network` runs the same layers in numpy.

A batch is one long sequence of examples, end to end, so that a convolution is a few matrix products
on shifted views, exactly as in numpy. On a CPU that is also quicker than `torch.nn.Conv2d`.
"""

from typing import Any

import torch
from torch import Tensor, nn

from segmenters.methods.learned.frontend import BANDS, Floats
from segmenters.methods.learned.network import CONTEXT_DILATIONS, DOWN_DILATIONS, UP_DILATIONS

SPECTRAL_CHANNELS = 32
HEAD_CHANNELS = 16


class Convolution(torch.autograd.Function):  # type: ignore[misc]
    """One tap, or three taps `shift` rows apart with zeros beyond the ends."""

    @staticmethod
    def forward(context: Any, x: Tensor, taps: Tensor, shift: int) -> Tensor:
        context.save_for_backward(x, taps)
        context.shift = shift
        return _shifted_products(x, taps, shift)

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[Tensor | None, Tensor, None]:
        (x, taps), shift = context.saved_tensors, context.shift
        by_tap = [x.T @ gradient]
        if len(taps) == 3:
            by_tap = [x[:-shift].T @ gradient[shift:], *by_tap, x[shift:].T @ gradient[:-shift]]
        by_x = None
        if context.needs_input_grad[0]:
            by_x = _shifted_products(gradient, taps.flip(0).mT, shift)
        return by_x, torch.stack(by_tap), None


def _shifted_products(x: Tensor, taps: Tensor, shift: int) -> Tensor:
    total = x @ taps[len(taps) // 2]
    if len(taps) == 3:
        total[shift:].addmm_(x[:-shift], taps[0])
        total[:-shift].addmm_(x[shift:], taps[2])
    return total


class Layer(nn.Module):  # type: ignore[misc]
    """A convolution over time with batch normalisation, which export folds in."""

    def __init__(self, inputs: int, outputs: int, taps: int = 1) -> None:
        super().__init__()
        self.weight = nn.Parameter(torch.randn(taps, inputs, outputs) / (taps * inputs) ** 0.5)
        self.norm = nn.BatchNorm1d(outputs, momentum=0.02)

    def forward(self, x: Tensor, shift: int = 1) -> Tensor:
        return self.norm(Convolution.apply(x, self.weight.to(x.dtype), shift))

    def folded(self) -> tuple[Tensor, Tensor]:
        scale = self.norm.weight / (self.norm.running_var + self.norm.eps).sqrt()
        return self.weight * scale, self.norm.bias - self.norm.running_mean * scale


class Model(nn.Module):  # type: ignore[misc]
    def __init__(self, width: int, dropout: float) -> None:
        super().__init__()
        self.dropout = dropout
        self.stem = Layer(32, SPECTRAL_CHANNELS)
        self.spectral = Layer(4 * SPECTRAL_CHANNELS, SPECTRAL_CHANNELS, 3)
        self.gather = Layer(4 * SPECTRAL_CHANNELS, width)
        self.down, self.context, self.up = (
            nn.ModuleList(Layer(width, width, 3) for _ in dilations)
            for dilations in (DOWN_DILATIONS, CONTEXT_DILATIONS, UP_DILATIONS)
        )
        self.halve = Layer(2 * width, width)
        self.spread = Layer(width, 2 * HEAD_CHANNELS)
        self.detail = Layer(BANDS, HEAD_CHANNELS, 3)
        self.out_weight = nn.Parameter(torch.randn(3, HEAD_CHANNELS, 3) * 0.05)
        self.out_bias = nn.Parameter(torch.tensor([-1.5, -4.0, -3.0]))

    def forward(self, features: Tensor) -> Tensor:
        """From (frame, band) to logits by (frame, output), computed in the features' precision."""
        frames = len(features)
        patches = nn.functional.pad(features, (2, 2, 1, 1)).unfold(0, 4, 2).unfold(1, 8, 4)
        pairs = self.stem(patches.reshape(-1, 32)).relu_().view(frames // 2, 5, -1)
        x = torch.cat([pairs[:, :-1], pairs[:, 1:]], 2).flatten(0, 1)
        x = self.spectral(x, 4).relu_().view(frames // 2, -1)
        x = self._residuals(self.down, DOWN_DILATIONS, self.gather(self._drop(x)).relu_())
        wide = self.halve(x.view(frames // 4, -1)).relu_()
        wide = self._residuals(self.context, CONTEXT_DILATIONS, wide)
        x = self._residuals(self.up, UP_DILATIONS, x + torch.cat([wide, wide], 1).view_as(x))
        x = (self.spread(x).view(frames, -1) + self.detail(features)).relu_()
        return Convolution.apply(x, self.out_weight.to(x.dtype), 1).float() + self.out_bias

    def _residuals(self, layers: nn.ModuleList, dilations: tuple[int, ...], x: Tensor) -> Tensor:
        for layer, dilation in zip(layers, dilations, strict=True):
            x = x + layer(self._drop(x), dilation).relu_()
        return x

    def _drop(self, x: Tensor) -> Tensor:
        """Silence whole channels, differently in each sixteenth of the batch."""
        if not (self.training and self.dropout):
            return x
        kept = (torch.rand(16, 1, x.shape[1]) >= self.dropout) / (1 - self.dropout)
        return (x.view(16, -1, x.shape[1]) * kept.to(x.dtype)).view_as(x)

    def export(self) -> dict[str, Floats]:
        layers = {name: m.folded() for name, m in self.named_modules() if isinstance(m, Layer)}
        arrays = {}
        for name, (weight, bias) in (layers | {"out": (self.out_weight, self.out_bias)}).items():
            arrays[f"{name}.weight"] = weight.detach().numpy().copy()
            arrays[f"{name}.bias"] = bias.detach().numpy().copy()
        return arrays
