"""Aligning a transcript with a recording of any length."""
