"""What all routes share: access, reading requests, errors, paging, waiting, logs and metrics."""
