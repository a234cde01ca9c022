from fractile.instances import from_function


def trade(*, n=8):
    def objectives(x):
        return x.sum() / 4, x[::2].sum()

    return from_function(objectives, n, maximise=(True, False), names=("gain", "load"))
