"""Generated audio, and the cost of a whole process, for the benchmarks of the methods."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile

FOLDER = Path(tempfile.gettempdir()) / "coughmark-benchmarks"
SEGMENT = [str(Path(sys.executable).with_name("coughmark")), "segment"]

# A child starts out with its parent's peak memory, so a small process does the measuring.
_MEASURE = """
import os, subprocess, sys, time
began = time.perf_counter()
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
print(time.perf_counter() - began, usage.ru_utime + usage.ru_stime, megabytes)
sys.exit(os.waitstatus_to_exitcode(status))
"""


class Cost(NamedTuple):
    wall_s: float
    cpu_s: float
    megabytes: float


def use_one_core():
    """For this process and those that it starts."""
    from threadpoolctl import threadpool_limits

    threadpool_limits(1)
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def process_cost(command):
    output = subprocess.check_output([sys.executable, "-S", "-c", _MEASURE, *map(str, command)])
    return Cost(*map(float, output.split()))


def call_cost(function):
    wall, cpu = time.perf_counter(), time.process_time()
    result = function()
    return Cost(time.perf_counter() - wall, time.process_time() - cpu, 0), result


def coughing_wav(minutes, rate=16_000):
    """A 16-bit WAV of room noise with 12 cough-like bursts a minute, made once."""
    path = FOLDER / f"coughing-{minutes}min-{rate}.wav"
    if not path.exists():
        FOLDER.mkdir(exist_ok=True)
        unfinished = path.with_suffix(".part")
        with soundfile.SoundFile(unfinished, "w", rate, 1, "PCM_16", format="WAV") as file:
            for seed in range(minutes):
                file.write(_minute(np.random.default_rng(seed), rate))
        unfinished.replace(path)
    return path


def _minute(random, rate):
    samples = 0.001 * random.standard_normal(60 * rate, np.float32)
    time_s = np.arange(rate // 2) / rate
    for start_s in np.arange(0, 60, 5) + random.uniform(0, 4, 12):
        noise = np.convolve(random.standard_normal(len(time_s)), np.hanning(rate // 2000), "same")
        burst = noise / abs(noise).max() * np.exp(-time_s / random.uniform(0.15, 0.3))
        samples[round(start_s * rate) :][: len(burst)] += random.uniform(0.4, 0.9) * burst
    return samples
