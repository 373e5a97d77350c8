"""`live` on a radio's stream in a 120 × 40 colour terminal: its frames, skips and memory."""

import os
import pty
import subprocess
import termios
import threading
import time

import numpy as np

from benchmarks.measuring import CHIRPDFT

RATE = 2_400_000


def send(pipe, seconds):
    piece, began = np.random.default_rng(0).bytes(2 * RATE // 20), time.monotonic()
    with pipe:
        for number in range(20 * seconds):
            time.sleep(max(began + number / 20 - time.monotonic(), 0))
            pipe.write(piece)


def watch(seconds):
    master, slave = pty.openpty()
    termios.tcsetwinsize(master, (40, 120))
    line = [CHIRPDFT, "live", "--raw", "cu8", "--rate", str(RATE)]
    env = os.environ | {"TERM": "xterm-256color", "LC_ALL": "C.UTF-8"}
    child = subprocess.Popen(line, stdin=subprocess.PIPE, stdout=slave, env=env)
    threading.Thread(target=send, args=(child.stdin, seconds)).start()
    shown = [b""]
    while b"Window" not in shown[-1]:
        shown.append(os.read(master, 1 << 16))
        if len(shown) % 50 == 0 and child.poll() is None:
            with open(f"/proc/{child.pid}/statm") as file:
                megabytes = int(file.read().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6
    usage, text = os.wait4(child.pid, 0)[2], b"".join(shown)
    frames = text.count(b"Peaks") / seconds
    print(
        f"{seconds} s: {frames:.1f} frames a second, {'some' if b'skipped' in text else 'nothing'} "
        f"skipped, {(usage.ru_utime + usage.ru_stime) / seconds:.0%} of a core, {megabytes:.0f} MB"
    )


def main():
    for seconds in (5, 20):
        watch(seconds)
