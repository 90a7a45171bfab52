"""Private: making a model for one speaker or microphone from a few minutes of speech."""
