"""Two workers against one, in turns, since a shared machine's speed drifts."""

from collections.abc import Callable
from statistics import mean, median

#: Takes the number of workers; gives the time in all, and that of each piece of work.
Measure = Callable[[int], tuple[float, list[float]]]


def print_speedup(measure: Measure, repeats: int) -> None:
    """A piece that is slower on two workers shows the machine's limit, and idle time ours."""
    print(
        "| One worker | Two | Speed-up | Busy | Mean piece, on one | On two |\n" + "|---" * 6 + "|"
    )
    ratios = []
    for _ in range(repeats):
        (alone, few), (together, many) = measure(1), measure(2)
        ratios.append(alone / together)
        print(
            f"| {alone:.1f} s | {together:.1f} s | {ratios[-1]:.2f}x "
            f"| {sum(many) / (2 * together):.0%} | {mean(few):.3f} s | {mean(many):.3f} s |",
            flush=True,
        )
    print(f"\nThe median speed-up is {median(ratios):.2f}x.")
