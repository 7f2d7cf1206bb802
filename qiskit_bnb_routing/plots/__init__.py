"""Pictures of schedules, and what all plots share."""
