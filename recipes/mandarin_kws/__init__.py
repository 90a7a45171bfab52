"""Mandarin keyword spotting with duration and tone rescoring (Chung, 2011)."""
