"""Private: the HTK front end."""
