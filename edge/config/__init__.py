"""The logger's settings and the file that holds them."""
