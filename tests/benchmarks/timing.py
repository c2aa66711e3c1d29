"""What the benchmarks share."""

import time

from threadpoolctl import threadpool_limits


def seconds(*functions, repeats=7):
    """Each one's least processor time on one core, after a warm-up.

    They take turns, since a shared machine's speed drifts.
    """
    times = [[] for _ in functions]
    with threadpool_limits(1):
        for _ in range(1 + repeats):
            for function, its_times in zip(functions, times, strict=True):
                start = time.process_time()
                function()
                its_times.append(time.process_time() - start)
    return [min(its_times[1:]) for its_times in times]
