"""Deciding whether a scan shows what was expected."""
