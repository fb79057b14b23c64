"""A simulated recording: sounds laid out one after another in a room, with their true spans."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from annotator.audio.synthesis.sounds import OTHER_SOUNDS, RATE, Voice, Wave, cough, in_room
from annotator.model.records import COUGH
from annotator.model.span import Span

_THREE_PHASE_SHARE = 0.65


@dataclass(frozen=True, slots=True)
class Scene:
    samples: Wave
    events: tuple[tuple[Span, str], ...]


def compose(random: Generator, voice: Voice, script: Sequence[int | str], noise_db: float) -> Scene:
    """In the script, a number is so many coughs in a row, and a word is another sound's label."""
    parts: list[Wave] = []
    events = []

    def pause(shortest_s: float, longest_s: float) -> None:
        parts.append(np.zeros(round(random.uniform(shortest_s, longest_s) * RATE)))

    def add(sound: Wave, label: str) -> None:
        start = sum(map(len, parts))
        events.append((Span(start, start + len(sound)), label))
        parts.append(sound)

    pause(0.6, 1.0)
    for step in script:
        if isinstance(step, str):
            add(OTHER_SOUNDS[step](random, voice) * random.uniform(0.25, 0.45), step)
        else:
            peak = random.uniform(0.55, 0.8)
            for index in range(step):
                if index:
                    pause(0.04, 0.2)
                # A bout weakens as the breath runs out.
                voiced = random.uniform() < _THREE_PHASE_SHARE
                add(cough(random, voice, voiced) * peak * 0.8**index, COUGH)
        pause(1.2, 2.6)
    return Scene(in_room(random, np.concatenate(parts), noise_db), tuple(events))
