"""Schemas of any dialect, linked from local files and validated as the Node runner does."""
