"""One picture, with no printer: describing it, and rendering it into a file."""
