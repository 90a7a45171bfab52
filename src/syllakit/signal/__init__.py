"""Private, layer 2: recordings, their features and their pitch."""
