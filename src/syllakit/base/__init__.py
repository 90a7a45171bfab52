"""Private, layer 1: files, HTK's formats, and how kernels are compiled."""
