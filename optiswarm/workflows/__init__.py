"""What takes several steps through the store and the engine, and is not HTTP."""
