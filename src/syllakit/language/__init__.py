"""Private, layer 3: text to syllables to units, one package a language; and n-gram models."""
