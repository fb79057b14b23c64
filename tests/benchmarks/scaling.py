"""`coughmark segment` with every method on ten times the audio: ≤ 12× the time, ≤ 1.5× the memory.

python -m tests.benchmarks.scaling [--minutes 12] [--rate 48000]
"""

import argparse

from segmenters import METHODS
from tests.benchmarks.processes import SEGMENT, coughing_wav, process_cost, use_one_core


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=int, default=12, help="of the shorter file")
    parser.add_argument("--rate", type=int, default=48_000)
    options = parser.parse_args()
    use_one_core()
    lengths = (options.minutes, 10 * options.minutes)
    paths = [coughing_wav(minutes, options.rate) for minutes in lengths]
    print(f"| Method | {lengths[0]} min | {lengths[1]} min | Time | CPU time | Memory | |")
    print("|---|---|---|---|---|---|---|")
    for name in METHODS:
        short, long = (process_cost([*SEGMENT, path, "--method", name]) for path in paths)
        wall, cpu, memory = (after / before for after, before in zip(long, short, strict=True))
        costs = " | ".join(f"{c.wall_s:.1f} s, {c.megabytes:.0f} MB" for c in (short, long))
        verdict = "met" if wall <= 12 and memory <= 1.5 else "MISSED"
        print(f"| `{name}` | {costs} | {wall:.1f}× | {cpu:.1f}× | {memory:.2f}× | {verdict} |")


if __name__ == "__main__":
    main()
