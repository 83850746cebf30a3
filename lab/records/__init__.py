"""Runs on disk: the record's format, and the folder that holds it."""
