"""Private: keyword lists, and spotting them (Chung)."""
