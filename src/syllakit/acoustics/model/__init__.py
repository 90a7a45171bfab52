"""Private: a trained model's folder, and the scorers that it holds."""
