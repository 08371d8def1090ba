"""What operations write themselves in: the machine's instructions and the solvers' algebra."""
