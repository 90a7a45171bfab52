"""Tamil recognition with phoneme, syllable and morpheme language models (Saraswathi and Geetha, 2010)."""
