"""Private: Tamil script as phonemes and syllables."""
