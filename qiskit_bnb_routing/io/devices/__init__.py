"""Devices by shape, by an IBM fake backend's name, from a file or from Python's objects."""

from .load import DeviceLike, load_device, looks_like_device
from .loaded import LoadedDevice

__all__ = ["DeviceLike", "LoadedDevice", "load_device", "looks_like_device"]
