"""Saved spectra, read back."""
