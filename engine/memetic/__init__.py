"""How `convex-memetic` searches each problem under linear weights."""
