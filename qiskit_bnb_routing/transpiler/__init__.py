"""The Qiskit side: plugins, passes, and the conversions between circuits and the solver's model."""
