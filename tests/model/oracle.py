"""The paper's equations in plain Python, one day at a time, as the reference for the compiled code."""

import math


def paths(params, q):
    """A row [σ, α1] or [σ, α1, α2] for each day, and one more for the day after."""
    columns = []
    for block, sign in (("beta", -1), ("gamma", 1), ("delta", 1)):
        if f"{block}0" in params:
            intercept, persistence, weight, rate = (params[f"{block}{i}"] for i in range(4))
            pushes = [sign * weight * math.exp(-rate * value) for value in q]
            logs = [(intercept + math.fsum(pushes) / len(q)) / (1 - persistence)]
            for push in pushes:
                logs.append(intercept + persistence * logs[-1] + push)
            columns.append([math.exp(value) for value in logs])
    return list(zip(*columns, strict=True))


def daily_logliks(params, q):
    days = []
    for value, (sigma, *alphas) in zip(q, paths(params, q), strict=False):
        y = value - params["mu"]
        hazard = sum(alpha * (sigma / y) ** alpha / y for alpha in alphas)
        days.append(math.log(hazard) - sum((sigma / y) ** alpha for alpha in alphas))
    return days


def loglik(params, q):
    return math.fsum(daily_logliks(params, q))
