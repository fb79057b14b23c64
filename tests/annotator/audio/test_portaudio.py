"""The real Player on real PortAudio, in a process of its own so that it finds the test's server."""

import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from tests.support.audio_files import noise_16_bit, write_wav
from tests.support.pulse import RATE, recording_sound_server

pytestmark = pytest.mark.skipif(not shutil.which("pulseaudio"), reason="needs pulseaudio")

PLAY_EACH_LINE = """
import sys, time
from annotator.audio.playback import Player
from annotator.audio.reader import open_audio

player = Player()
player.prepare()
with open_audio(sys.argv[1]) as audio:
    for line in sys.stdin:
        start, end, loop = map(int, line.split())
        time.sleep(0.3)
        player.play(audio, [(start, end)], loop=bool(loop))
        while player.playing:
            time.sleep(0.01)
        print(player.completed, player.problem, flush=True)
player.close()
"""


@contextmanager
def playing(path, environment):
    with subprocess.Popen(
        [sys.executable, "-c", PLAY_EACH_LINE, path],
        env=environment,
        cwd=Path(__file__).parents[3],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        bufsize=1,
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def sounded(server, at_least):
    """What reached the sink, less the silence: a busy machine may add some, but lose nothing."""
    deadline = time.monotonic() + 20
    while np.count_nonzero(server.heard()) < at_least and time.monotonic() < deadline:
        time.sleep(0.05)
    heard = server.heard()
    return heard[heard != 0]


def test_a_segment_reaches_portaudio_bit_for_bit_and_a_lost_device_is_noticed(tmp_path):
    samples = noise_16_bit(RATE) | 1
    path = write_wav(tmp_path / "a.wav", samples, RATE)
    with recording_sound_server() as server, playing(path, server.environment) as process:
        for line in ("1001 14003 0", "30000 30500 0"):
            print(line, file=process.stdin)
            assert process.stdout.readline().strip() == "True"
        expected = np.concatenate([samples[1001:14003], samples[30000:30500]])
        np.testing.assert_array_equal(sounded(server, len(expected)) * 32768, expected)

        print("0 1000 1", file=process.stdin)
        sounded(server, len(expected) + 1)
        server.unplug()
        assert process.stdout.readline().startswith("False The sound device stopped")


def test_without_a_device_the_player_says_so(tmp_path):
    path = write_wav(tmp_path / "a.wav", noise_16_bit(100))
    (tmp_path / "no-devices.conf").write_text("pcm.default { type hw; card 31 }\n")
    environment = os.environ | {"ALSA_CONFIG_PATH": str(tmp_path / "no-devices.conf")}
    with playing(path, environment) as process:
        print("0 100 0", file=process.stdin)
        assert process.stdout.readline().startswith("False No sound: no output device")
