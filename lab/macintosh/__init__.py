"""Apple's own drivers in the loop: an application for the Macintosh, its disks, and emulators."""
