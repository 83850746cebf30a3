"""Connections to a printer, by PAP and by ADSP, without the I/O."""
