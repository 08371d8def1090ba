"""The kinds of job. Each checks its request, chooses its method and describes its answer."""
