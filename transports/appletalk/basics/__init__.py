"""What every layer uses: fields, addresses, datagrams, names and timers."""
