"""The native engine: Python plans the phases and the kernel runs them."""
