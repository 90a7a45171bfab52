"""Private: Malayalam, Tamil's closest relative, whose speech trains models of the sounds that they share."""
