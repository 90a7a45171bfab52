"""Private: n-gram language models, for any unit."""
