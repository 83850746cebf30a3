"""The back end of the PostScript driver models: 7-bit, Level 1, with DSC comments."""
