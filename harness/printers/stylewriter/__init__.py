"""The StyleWriters and Color StyleWriters."""
