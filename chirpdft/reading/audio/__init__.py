"""Audio. Every byte of a file is accounted for: it is read, or a tag, or there is a warning."""
