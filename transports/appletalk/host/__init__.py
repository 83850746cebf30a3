"""All the I/O: this machine's ports, and the threads that run a node on them."""
