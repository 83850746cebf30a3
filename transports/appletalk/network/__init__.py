"""A node and the services that every node has, without the I/O."""
