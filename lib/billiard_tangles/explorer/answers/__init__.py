"""What the server answers to each kind of request: the library's results, as plain data."""
