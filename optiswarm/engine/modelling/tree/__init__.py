"""The expression tree, and its nodes that compute nothing."""
