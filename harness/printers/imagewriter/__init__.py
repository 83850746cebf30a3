"""The ImageWriter, ImageWriter II and ImageWriter LQ."""
