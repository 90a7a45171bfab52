"""Private: files as people save them, and files written whole."""
