"""Private: from a recording to its text, by whichever recogniser a model has."""
