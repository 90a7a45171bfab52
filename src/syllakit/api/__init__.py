"""Layer 7: the homes of the public names. Import those from `syllakit` itself."""
