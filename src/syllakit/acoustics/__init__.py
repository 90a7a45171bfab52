"""Private, layer 5: what scores sounds: HMMs, the network and tones, and the folder that stores them."""
