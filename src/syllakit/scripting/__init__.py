"""Private, layer 8: what scripts and commands share: options, jobs, messages and reports."""
