"""Private: HTK's file formats."""
