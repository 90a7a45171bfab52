"""Private: Tamil script as phonemes, syllables and morphemes."""
