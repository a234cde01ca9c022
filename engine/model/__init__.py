"""The mathematics that all else shares: confidence, weights, solutions and bounds."""
