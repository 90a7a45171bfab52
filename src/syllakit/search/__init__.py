"""Private, layer 4: networks, graphs and the Viterbi search over them."""
