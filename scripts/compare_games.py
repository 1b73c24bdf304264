#!/usr/bin/env python3
"""Runs Debian's games and players unchanged, on their own libraries and under aulos-run in turn.

Each plays to a private PulseAudio server, whose monitor is recorded. The table says which libraries
Aulos stood in for, how loud the sound was, and the share of a core that was used meanwhile.
"""

import argparse
import math
import os
import re
import shlex
import signal
import statistics
import subprocess
import sys
import tempfile
import time
import tomllib
from array import array
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

SCRIPTS = Path(__file__).resolve().parent
TOOLS = ["pulseaudio", "pulseaudio-utils", "xvfb", "xdotool", "libgl1-mesa-dri"]
SINK = "module-null-sink sink_name=speakers rate=48000 format=float32le norewinds=1"


@dataclass
class Game:
    """An entry of games.toml, which explains the fields."""

    name: str
    packages: list[str]
    command: str
    start_seconds: float = 3
    needs_display: bool = False
    keys: str = ""
    files: dict[str, str] | None = None


@dataclass
class Run:
    answered: str
    level_db: float
    whole_percent: float
    threads_percent: float
    server_percent: float


@contextmanager
def running(command: list[str], folder: Path, environment: dict[str, str], log: Path) -> Iterator[int]:
    """Runs a command in a session of its own, whose ID it gives, and kills all of that afterwards."""
    with log.open("wb") as output:
        process = subprocess.Popen(
            command, cwd=folder, env=environment, stdin=subprocess.PIPE, stdout=output, stderr=output, start_new_session=True
        )
    try:
        yield process.pid
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def nanoseconds(session: int) -> tuple[int, int]:
    """The processor time of a session's threads: of all, and of all but each process's first."""
    whole = others = 0
    for thread in Path("/proc").glob("[0-9]*/task/*"):
        with suppress(OSError):
            if os.getsid(int(thread.parts[2])) == session:
                used = int((thread / "schedstat").read_text().split()[0])
                whole += used
                others += used if thread.name != thread.parts[2] else 0
    return whole, others


def level_db(recording: Path) -> float:
    data = recording.read_bytes()
    samples = array("f", data[: len(data) // 4 * 4])
    power = math.fsum(sample * sample for sample in samples) / max(len(samples), 1)
    return 10 * math.log10(power) if power else -math.inf


def who_answered(log: str) -> str:
    if "is answering, with the pulseaudio driver" not in log:
        return "nobody"
    return ", ".join(["device", *re.findall(r"Aulos \S+ stands in for (.+)$", log, re.MULTILINE)])


def play(game: Game, prefix: list[str], seconds: float, server: int, environment: dict[str, str], kept: Path | None) -> Run:
    with tempfile.TemporaryDirectory() as name:
        home = Path(name)
        for file, content in (game.files or {}).items():
            (home / file).write_bytes(bytes.fromhex(content))
        environment = environment | {"HOME": name, "AULOS_ANNOUNCE": "1"}
        if not game.needs_display and not game.keys:
            environment["SDL_VIDEODRIVER"] = "dummy"
        with running(prefix + shlex.split(game.command), home, environment, home / "log") as session:
            time.sleep(game.start_seconds)
            if game.keys:
                subprocess.run(["xdotool", "key", "--delay", "700", *game.keys.split()], env=environment, check=True)
            record = ["parec", "--device=speakers.monitor", "--format=float32ne", "--latency-msec=100"]
            with running(record, home, environment, home / "heard.raw"):
                start, before = time.monotonic_ns(), (*nanoseconds(session), nanoseconds(server)[0])
                time.sleep(seconds)
                end, after = time.monotonic_ns(), (*nanoseconds(session), nanoseconds(server)[0])
        if kept:
            for file in ("log", "heard.raw"):
                (kept / f"{game.name}.{'aulos' if prefix else 'own'}.{file}").write_bytes((home / file).read_bytes())
        shares = (100 * (new - old) / (end - start) for old, new in zip(before, after, strict=True))
        return Run(who_answered((home / "log").read_text(errors="replace")), level_db(home / "heard.raw"), *shares)


@contextmanager
def desktop() -> Iterator[tuple[int, dict[str, str]]]:
    """Starts a sound server and a display. Gives the first one's ID, and the environment that leads to both."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        environment = {"PATH": os.environ["PATH"] + ":/usr/games", "HOME": name, "XDG_RUNTIME_DIR": name, "TMPDIR": name}
        environment |= {"PULSE_SERVER": f"unix:{name}/socket", "TERM": "xterm", "USER": "player", "LANG": "C.UTF-8"}
        protocol = f"module-native-protocol-unix socket={name}/socket auth-anonymous=1"
        pulse = ["pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1", "--disable-shm", "-L", protocol, "-L", SINK]
        display = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0", "1024x768x24"]
        with (
            running(pulse, folder, environment, folder / "server.log") as server,
            running(display, folder, environment, folder / "display.log"),
        ):
            for _ in range(300):
                time.sleep(0.1)
                number = re.search(r"^\d+$", (folder / "display.log").read_text(), re.MULTILINE)
                if number and (folder / "socket").exists():
                    yield server, environment | {"DISPLAY": f":{number[0]}"}
                    return
            sys.exit("the sound server or the display did not start")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    built = Path(os.environ.get("CARGO_TARGET_DIR", SCRIPTS.parent / "target")) / "release/aulos-run"
    parser.add_argument("names", nargs="*", help="parts of the names of the games to run; all by default")
    parser.add_argument("--runner", type=Path, default=built, help="the aulos-run to use; that of `make build` by default")
    parser.add_argument("--rounds", type=int, default=1, help="runs of each kind, of which the median is printed")
    parser.add_argument("--seconds", type=float, default=5, help="how long each run is measured")
    parser.add_argument("--keep", type=Path, help="a folder for the last recordings, as stereo floats, and logs")
    options = parser.parse_args()
    if not options.runner.is_file():
        sys.exit(f"there is no {options.runner}: run make build")
    games = [Game(name, **entry) for name, entry in tomllib.loads((SCRIPTS / "games.toml").read_text()).items()]
    games = [game for game in games if any(part.lower() in game.name.lower() for part in options.names or [""])]
    packages = "\n".join(TOOLS + [package for game in games for package in game.packages])
    subprocess.run([SCRIPTS / "install-packages", "/dev/stdin"], input=packages.encode(), check=True)

    print("| program | Aulos answered for | dBFS | whole program | its other threads | server |\n|---|---|--:|--:|--:|--:|")
    failed = []
    with desktop() as (server, environment):
        for game in games:
            own: list[Run] = []
            ours: list[Run] = []
            for _ in range(options.rounds):
                for runs, prefix in ((own, []), (ours, [str(options.runner.resolve())])):
                    runs.append(play(game, prefix, options.seconds, server, environment, options.keep))
            cells = [
                " / ".join(f"{statistics.median(getattr(run, field) for run in runs):.1f}" for runs in (own, ours))
                for field in ("level_db", "whole_percent", "threads_percent", "server_percent")
            ]
            print(f"| {game.name} | {ours[-1].answered} | {' | '.join(cells)} |", flush=True)
            if any(run.answered == "nobody" or run.level_db < -70 for run in ours):
                failed.append(game.name)
    if failed:
        sys.exit(f"not heard through Aulos: {', '.join(failed)}")


if __name__ == "__main__":
    main()
