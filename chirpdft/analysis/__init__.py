"""Measurements on samples. Everything here returns plain results and prints nothing."""
