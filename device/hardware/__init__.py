"""Each piece of hardware behind one small protocol, with a real and a simulated form."""
