"""Private: the recipes, each a row of numbered stages."""
