"""Circuits and devices, from and to files."""
