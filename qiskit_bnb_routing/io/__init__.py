"""Files, devices, terminals and executors: how data gets in and out."""
