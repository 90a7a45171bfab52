"""Private: Mandarin characters, pinyin and Zhuyin, as tonal syllables."""
