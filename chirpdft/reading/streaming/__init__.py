"""From bytes, through a format's blocks, to the checked samples that were asked for."""
