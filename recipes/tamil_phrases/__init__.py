"""Tamil phrase recognition from 149 syllables (Chen and Lin)."""
