"""Private: the `syllakit` command, one module a subcommand."""
