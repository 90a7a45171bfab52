"""The names that every language gives to silence."""

SILENCE, SHORT_PAUSE = "sil", "sp"  # Units.
SILENCE_WORD = "SIL"
BREAK = ","  # In a transcript: punctuation, where a long silence is likely.
