"""Synthetic WAV files, written a piece at a time."""

import numpy as np
import soundfile

TONE = 997.0


def tone_in_noise(path, samples, rate, channels=1, seed=0):
    noise = np.random.default_rng(seed)
    with soundfile.SoundFile(path, "w", rate, channels, "PCM_16") as file:
        for at in range(0, samples, 1 << 20):
            time = np.arange(at, min(at + (1 << 20), samples))[:, np.newaxis] / rate
            tones = 0.3 * np.sin(2 * np.pi * TONE * time) + 0.1 * np.sin(2 * np.pi * 3150.5 * time)
            file.write(tones + 0.05 * noise.standard_normal((len(time), channels), np.float32))
    return path
