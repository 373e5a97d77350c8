"""A result as CSV, NPY, NPZ, JSON or WAV, written whole or not at all."""
