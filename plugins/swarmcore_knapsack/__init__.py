"""Multidimensional knapsacks: the problem, its file layouts, and a set swarm that knows their structure."""
