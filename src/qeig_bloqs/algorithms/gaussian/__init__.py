"""Algorithm 2: the noisy power method with Gaussian phase estimation."""
