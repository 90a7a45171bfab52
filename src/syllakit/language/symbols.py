"""The names that every language gives to silence."""

# Units.
SILENCE = "sil"
SHORT_PAUSE = "sp"
SILENCE_WORD = "SIL"
BREAK = ","  # In a transcript: punctuation, where a long silence is likely.
