"""The PostScript LaserWriters: their models, their emulator and their serial dialogue."""
