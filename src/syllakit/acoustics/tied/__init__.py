"""Private: states that depend on their neighbours and are tied by trees, on projected and adapted frames."""
