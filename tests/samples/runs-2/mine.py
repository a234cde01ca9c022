def search(task, rng):
    best = task.evaluate(rng.random(task.size) < 0.5)
    while True:
        yield [best]
        child = task.flip(best, [int(rng.random() * task.size)])
        if (child.violation, child.cost(beta=0.1)) <= (best.violation, best.cost(beta=0.1)):
            best = child
