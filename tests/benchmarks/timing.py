"""What the benchmarks share."""

import time

from threadpoolctl import threadpool_limits


def seconds(function, repeats=5):
    """The least processor time of several calls on one core, after a warm-up."""
    times = []
    with threadpool_limits(1):
        function()
        for _ in range(repeats):
            start = time.process_time()
            function()
            times.append(time.process_time() - start)
    return min(times)
