"""Private: corpus-independent scripts."""
