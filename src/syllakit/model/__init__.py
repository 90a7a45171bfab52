"""Private: trained models: their folders, and what they can do."""
