"""The analyses: a source and settings in, a typed result out."""
