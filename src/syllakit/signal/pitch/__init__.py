"""Private: the RAPT pitch tracker (Chung, chapter 3, after Talkin)."""
