"""What kernels are written with: the compiler, vectors, unchecked access and random numbers."""
