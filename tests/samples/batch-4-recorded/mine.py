def search(task, rng):
    best, flips = task.evaluate(rng.random(task.size) < 0.5), 1
    while True:
        yield [best]
        child = task.mutate(best, flips / task.size)
        if (child.violation, child.mean) < (best.violation, best.mean):
            best = child
        else:
            flips += 0.25
        task.record("flips", flips)
