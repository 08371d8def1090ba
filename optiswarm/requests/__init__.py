"""What a caller may ask for, and how it becomes a plan for the engine."""
