"""Private: recognising Tamil sentences, by the phases of Saraswathi and Geetha or by one search."""
