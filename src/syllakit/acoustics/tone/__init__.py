"""Private: recognising Mandarin tones (Chung, chapter 4)."""
