"""What does the work: one runner, under a local pool or under Celery."""
