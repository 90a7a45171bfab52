"""Private: small tools for data directories."""
