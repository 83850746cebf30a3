"""Ways to reach a printer: bytes in and out, with no knowledge of pages."""
