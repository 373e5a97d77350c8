"""From columns of numbers, whatever their format, to channels and a rate."""
