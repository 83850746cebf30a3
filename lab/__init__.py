"""Benches, runs, records, reports, virtual printers, the command line and the pytest plugin."""
