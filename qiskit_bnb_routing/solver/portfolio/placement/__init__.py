"""Layouts and routings for circuits that nearly fit the device."""
