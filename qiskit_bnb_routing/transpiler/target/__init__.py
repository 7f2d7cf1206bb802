"""What is known of the device: its couplers, gates, times and error rates."""
