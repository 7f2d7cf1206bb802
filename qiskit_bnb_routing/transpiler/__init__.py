"""Qiskit plugins and passes. Qiskit imports this on every transpile: keep it empty."""
