"""Pictures, drivers, printers, scans and the judge. Nothing here opens a port."""
