"""Private: figures of merit."""
