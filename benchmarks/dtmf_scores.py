"""Keys found in noise and under speech, and false keys in speech and music, beside spandsp.

It needs what `dtmf` does, and hears every language of asterisk-core-sounds that is installed.
"""

import difflib

import numpy as np
import soundfile

from benchmarks.dtmf import RATE, SOUNDS, dialled, ours, spandsp
from chirpdft.analysis.dtmf.keypad import KEYS

COUNT, AMPLITUDE = 1600, 0.1


def heard(samples):
    soundfile.write("call.wav", np.clip(samples, -1, 1), RATE, "PCM_16")
    return ours(), spandsp()


def joined(folder):
    return np.concatenate([soundfile.read(path)[0] for path in sorted(folder.rglob("*.wav"))])


def score(title, keys, signal, background, db):
    """`db` is the power of both tones over the background's mean power."""
    background = np.resize(background, len(signal))
    background *= AMPLITUDE / background.std() / 10 ** (db / 20)
    results = []
    for found in heard(signal + background):
        runs = difflib.SequenceMatcher(None, keys, found, autojunk=False).get_matching_blocks()
        right = sum(run.size for run in runs)
        results.append(f"{right / len(keys):6.1%} and {len(found) - right:3} false")
    print(f"{title:<6} at {db:>3} dB: ours {results[0]}; spandsp {results[1]}", flush=True)


def main():
    rng = np.random.default_rng(0)
    keys = "".join(rng.choice(list(KEYS), COUNT))
    signal = dialled(keys, AMPLITUDE, 0.05, rng)
    for db in (15, 6, 0, -3):
        score("noise", keys, signal, rng.normal(size=len(signal)), db)
    voices = sorted(SOUNDS.glob("sounds/*_*_*"))
    for db in (20, 10, 0) if voices else ():
        score("speech", keys, signal, joined(voices[0]), db)
    for folder in (*voices, *SOUNDS.glob("moh")):
        samples = joined(folder)
        a, b = map(len, heard(samples))
        print(f"{folder.name:<20} {len(samples) / RATE / 60:3.0f} minutes: {a} false; spandsp {b}")
