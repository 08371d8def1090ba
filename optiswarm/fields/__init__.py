"""The parts that requests are made of, each with its checks."""
