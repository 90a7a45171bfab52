"""Private: recognising and aligning with a model that HTK trained."""
