"""Private: corpus-specific scripts."""
