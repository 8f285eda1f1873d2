"""The ways of writing a wall. Each produces a Fourier series."""
