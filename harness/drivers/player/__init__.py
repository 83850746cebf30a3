"""Plays a picture onto a device, as one driver model would."""
