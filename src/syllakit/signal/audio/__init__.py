"""Private: recordings, on the scale of 16-bit samples."""
