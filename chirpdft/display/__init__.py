"""Reports and plots. A report is a plain dict, the same one that `--json` prints."""
