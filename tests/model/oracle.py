"""The paper's equations in plain Python, one day at a time, as the reference for the compiled code."""

import math
import statistics


def paths(params, q, steady=False):
    """A row [σ, α1] or [σ, α1, α2] for each day, and one more for the day after.

    Each starts where its mean push would hold it, or in a steady fit where the median day's would.
    """
    columns = []
    for block, sign in (("beta", -1), ("gamma", 1), ("delta", 1)):
        if f"{block}0" in params:
            intercept, persistence, weight, rate = (params[f"{block}{i}"] for i in range(4))
            pushes = [sign * weight * math.exp(-rate * value) for value in q]
            usual = sign * weight * math.exp(-rate * statistics.median(q)) if steady else math.fsum(pushes) / len(q)
            logs = [(intercept + usual) / (1 - persistence)]
            for push in pushes:
                logs.append(intercept + persistence * logs[-1] + push)
            columns.append([math.exp(value) for value in logs])
    return list(zip(*columns, strict=True))


def daily_logliks(params, q, steady=False, limit=math.inf):
    low = statistics.quantiles(q, n=5, method="inclusive")[0] if steady else -math.inf
    days = []
    for value, (sigma, *alphas) in zip(q, paths(params, q, steady), strict=False):
        y = min(max(value, low), limit) - params["mu"]
        log_cdf = -sum((sigma / y) ** alpha for alpha in alphas)
        if value <= low:
            days.append(log_cdf)
        elif value >= limit:
            days.append(math.log(-math.expm1(log_cdf)))
        else:
            days.append(math.log(sum(alpha * (sigma / y) ** alpha / y for alpha in alphas)) + log_cdf)
    return days


def loglik(params, q, steady=False, limit=math.inf):
    return math.fsum(daily_logliks(params, q, steady, limit))
