"""What can be optimised. `registry` lists the built-in problems."""
