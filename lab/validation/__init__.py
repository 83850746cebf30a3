"""Holding an emulator, or a renderer of pictures, to the paper of a recorded run."""
