"""Files to signals. `recognition` picks the module of a file's format."""
