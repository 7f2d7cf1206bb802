"""Problems, options, search and replay. Nothing here knows of Qiskit."""
