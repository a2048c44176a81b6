"""Finds out what is on a port."""
