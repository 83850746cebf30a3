"""Models of Apple's printer drivers, which turn pictures into what a printer is sent."""

from inkproof.harness.drivers.document import Placement, Setup
from inkproof.harness.drivers.drive import rasterise, write_postscript
from inkproof.harness.drivers.models import DRIVERS, DriverModel, driver_model

__all__ = [
    "DRIVERS",
    "DriverModel",
    "Placement",
    "Setup",
    "driver_model",
    "rasterise",
    "write_postscript",
]
