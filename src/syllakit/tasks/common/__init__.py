"""Private: what every task takes and gives: recordings, and timed results."""
