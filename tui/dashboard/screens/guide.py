"""The words on the dashboard, for someone who has not read the paper."""

from ....engine.runs import CONDITION_HELP

GUIDE = [
    (
        "the task",
        "Choose elements (items, nodes or edges) that meet a constraint. Each has an uncertain "
        "cost, so a choice has a mean μ and a variance, whose root is the std dev σ.",
    ),
    (
        "g(x), α",
        "g(x) = μ + K σ is the budget that a choice x stays within with probability α. "
        "Lower is better, and a higher α makes variance count for more. With gains, "
        "g(x) = μ − K σ is the floor that it reaches, and higher is better.",
    ),
    (
        "member",
        "A choice that the algorithm keeps. In each evaluation it copies one (the parent), flips "
        "a few elements in or out, and accepts or rejects the result (the child).",
    ),
    (
        "hull, layer",
        "The plot has a point for each member; down and left is better (right, for gains). "
        "Only the corners of the "
        "lower hull (layer 1) can be best for some α. Layer 2 is the hull of the rest.",
    ),
    (
        "exact hull",
        "That of all feasible choices, proved by a solver in the background. Until all of it is "
        "proved, only the optima that are known are marked.",
    ),
    ("same g(x)", "Points on this curve cost as much as the best at the selected α."),
    (
        "gap",
        'How far the best lies from the optimum. "At most" means that only a bound is '
        "proved so far.",
    ),
    ("violation", "How far a choice is from meeting the constraint. At 0 it is feasible."),
    (
        "the line",
        "Among the items, it has the chosen on one side and the rest on the other, at the rate at "
        "which this α trades mean for variance. Rules and covers keep some on the wrong side.",
    ),
    (
        "improvement",
        "A better g(x) than any before, at the selected α. The timeline marks each with a bar.",
    ),
    ("condition", f"g goes to the first evaluation at which one holds: {CONDITION_HELP}."),
    (
        "why",
        "w shows what became of the recent offspring, where the member on show came from, and "
        "whether one or two flips would improve it. Up and down then move in its ancestry.",
    ),
    (
        "shade",
        "Where members differ in violation, the densest are the nearest to feasible. Those in a "
        "sliding window are lit.",
    ),
    ("optimal?", "Optimal for the model, but a warning speaks against the model. enter has it."),
    (
        "race",
        "Several algorithms at the same evaluation. The (1+1) EA runs one search for each α, each "
        "with the whole budget. Convex memetic is ours, not the paper's, and its evaluations are "
        "moves of a local search.",
    ),
    (
        "mouse",
        "Click a member, an element, an α, a curve or the timeline. Drag to pan, and turn the "
        "wheel to zoom. Shift and an arrow key pans too.",
    ),
]
