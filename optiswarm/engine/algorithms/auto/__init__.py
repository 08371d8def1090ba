"""`auto`: `stages` says what to run next, and `sequence` runs it."""
