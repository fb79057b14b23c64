"""Refit the phase examples that `energy-pair` ships with: python scripts/fit_phases.py FOLDER

FOLDER holds FLAC recordings, each with a `.txt` of cough starts and ends in seconds; the shipped
set comes from `coughseg/cough`. Nothing here is random: the same folder gives the same file.
"""

import argparse
from pathlib import Path

import numpy as np
import soundfile

from segmenters import ArraySignal
from segmenters.methods.energy_pair import METHOD, phase_examples
from segmenters.methods.phases import SHIPPED_FILE, Example, write_examples


def examples_of(folder: Path) -> list[Example]:
    examples = []
    for path in sorted(folder.glob("*.flac")):
        signal = ArraySignal(*soundfile.read(path, dtype="float32"))
        times_s = np.loadtxt(path.with_suffix(".txt"), usecols=(0, 1), ndmin=2)
        coughs = [(round(start), round(end)) for start, end in times_s * signal.rate]
        examples += filter(None, phase_examples(signal, METHOD.defaults, coughs))
    return examples


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    examples = examples_of(folder)
    if not examples:
        parser.error(f"{folder}: no labelled cough holds two pieces")
    SHIPPED_FILE.write_text(write_examples(examples) + "\n", encoding="utf-8")
    print(f"{len(examples)} coughs gave examples; raise the version of energy-pair if they changed")


if __name__ == "__main__":
    main()
