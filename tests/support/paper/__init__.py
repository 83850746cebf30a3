"""Scans of a healthy printer's paper, made with none of the emulators and none of the simulator.

`laser` and `heads` put ink on the paper, and `scanner` lights and scans it. A seed picks the unit,
its supplies and the scanner, each within what a sound one does.
"""
