"""Private: setting work directories side by side. Nothing here writes to them."""
