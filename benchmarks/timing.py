import math
import time
from collections.abc import Callable, Mapping


def best_times(jobs: Mapping[str, Callable[[], object]], calls: int, rounds: int = 7) -> dict[str, float]:
    """Seconds a call in each job's best round. The jobs take turns, so a busy spell hits them alike."""
    best = dict.fromkeys(jobs, math.inf)
    for _ in range(rounds):
        for name, job in jobs.items():
            started = time.perf_counter()
            for _ in range(calls):
                job()
            best[name] = min(best[name], (time.perf_counter() - started) / calls)
    return best


def report(title: str, times: Mapping[str, float], baseline: str) -> None:
    print(title)
    for name, seconds in times.items():
        print(f"  {name:46} {1000 * seconds:10.3f} ms  {times[baseline] / seconds:8.1f}x")
