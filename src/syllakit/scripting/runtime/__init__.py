"""Private: what every script shares: options, jobs and messages."""
