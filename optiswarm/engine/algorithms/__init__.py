"""One module an algorithm. `registry` lists them, and `operators` holds what they share."""
