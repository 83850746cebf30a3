"""Text in a printer's own fonts. Its widths are the emulator's, but its outlines are not."""
