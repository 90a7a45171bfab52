"""Private, layer 6: what is done with a model: spotting, recognising and aligning, and the figures of each."""
