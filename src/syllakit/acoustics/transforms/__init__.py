"""Private: linear transforms of frames and of Gaussians, and the statistics that they are estimated from."""
