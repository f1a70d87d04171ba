"""What a result means to a planner. No proof rests on this."""
