"""What `explain` says about a length. Nothing here builds a table, but for `timed`."""
