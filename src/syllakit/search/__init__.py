"""Private: networks, graphs and the Viterbi search over them."""
