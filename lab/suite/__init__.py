"""The suite that `pytest --bench` runs on physical printers."""
