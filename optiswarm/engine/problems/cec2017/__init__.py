"""The CEC2017 suite, as its organisers' program computes it, which differs from their technical report."""
