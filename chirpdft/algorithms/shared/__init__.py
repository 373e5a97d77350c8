"""What the methods share: their protocol, counts, tables, passes and integers."""
