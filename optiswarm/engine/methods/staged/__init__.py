"""The run of `auto` on a model, which takes the other methods in turn."""
