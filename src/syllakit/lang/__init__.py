"""Private: text to syllables to units, one package a language."""
