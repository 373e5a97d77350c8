"""One file for each method, with its arithmetic and its operation count side by side.

Every method is a frozen dataclass that satisfies `node.Node`. It computes the forward DFT only,
holds no tables, and is handed its inner transforms by the planner.
"""
