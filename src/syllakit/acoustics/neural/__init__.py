"""Private: the neural scorer. Only `torch_network` and `trainer` need PyTorch."""
