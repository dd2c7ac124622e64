from collections import Counter


def spans(data):
    """Units by (time, upper), however the rows were split or ordered."""
    found = Counter()
    for time, upper, count in zip(data.time, data.upper, data.count, strict=True):
        found[round(float(time), 9), round(float(upper), 9)] += int(count)
    return dict(found)
