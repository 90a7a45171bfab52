"""Private: recognising one phrase of a list (Chen and Lin)."""
