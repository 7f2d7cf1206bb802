"""What the front ends share: executors, optional dependencies and the display of results."""
