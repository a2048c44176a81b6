"""One module per serial protocol, each free of I/O."""
