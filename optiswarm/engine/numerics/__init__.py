"""What kernels are built from: the compiler, vector arithmetic and random numbers."""
