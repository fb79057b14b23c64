"""A private PulseAudio server whose only sink records, for hearing what PortAudio really plays."""

import os
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import numpy as np

RATE = 48000


@contextmanager
def recording_sound_server():
    """Gives `environment` for a process that should play into it, `heard()` and `unplug()`."""
    # A socket's path has to be short, which pytest's folders are not.
    with tempfile.TemporaryDirectory() as name:
        home = Path(name)
        socket, capture = home / "socket", home / "capture.f32"
        (home / ".asoundrc").write_text("pcm.!default { type pulse }\n")
        environment = os.environ | {
            "HOME": name,
            "XDG_RUNTIME_DIR": name,
            "XDG_CONFIG_HOME": name,
            "PULSE_SERVER": f"unix:{socket}",
            "DBUS_SESSION_BUS_ADDRESS": "disabled:",
            "DBUS_SYSTEM_BUS_ADDRESS": "disabled:",
        }
        environment.pop("DISPLAY", None)
        sink = f"module-null-sink sink_name=ear norewinds=1 rate={RATE} format=float32le"
        protocol = f"module-native-protocol-unix auth-anonymous=1 socket={socket}"
        server = ["pulseaudio", "-n", "--exit-idle-time=-1", "--realtime=no", "--high-priority=no"]
        recorder = ["parec", "-d", "ear.monitor", "--format=float32le", f"--rate={RATE}"]
        started = []

        def start(command, output, ready):
            started.append(
                subprocess.Popen(command, env=environment, stdout=output, stderr=subprocess.DEVNULL)
            )
            deadline = time.monotonic() + 60
            while not ready():
                assert started[-1].poll() is None and time.monotonic() < deadline, command
                time.sleep(0.02)

        def stop():
            for process in started:
                process.kill()
                process.wait()

        try:
            start([*server, "-L", sink, "-L", protocol], subprocess.DEVNULL, socket.exists)
            with capture.open("wb") as output:
                start([*recorder, "--latency-msec=20"], output, lambda: capture.stat().st_size)
            yield SimpleNamespace(
                environment=environment,
                heard=lambda: np.fromfile(capture, np.float32)[::2],
                unplug=stop,
            )
        finally:
            stop()
