"""Private: running a recipe's stages in a work directory."""
