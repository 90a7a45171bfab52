"""Private: Tamil script as phonemes and syllables; and Malayalam script, whose speech trains the same sounds."""
