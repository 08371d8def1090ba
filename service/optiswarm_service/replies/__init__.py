"""What callers see. Each reply is a typed dictionary that gives its schema, beside the function that builds it."""
