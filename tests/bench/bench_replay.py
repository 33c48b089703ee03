"""The speed and scaling of the replay alone, on PHOLD with 8,192 LPs."""

import subprocess

from figures import figure, section
from harness import BUILD

PROGRAM = str(BUILD / "bench" / "replay")


def replay(
    events: float, ranks: int = 2, policy: str = "none", threads: int = 1, replays: int = 4
) -> tuple[float, float]:
    """The seconds and the executions of one replay."""
    words = [PROGRAM, "time", f"{events:.0f}", str(ranks), policy, str(threads), str(replays)]
    seconds, executions = subprocess.check_output(words, text=True).split()
    return float(seconds), float(executions)


def per_execution(events: float, ranks: int) -> float:
    seconds, executions = replay(events, ranks)
    return seconds / executions


def main() -> None:
    section("Replay of PHOLD with 8,192 LPs")
    events = 2e6
    seconds, executions = replay(events)
    figure(
        "none, 2 million events, one core",
        executions / seconds / 1e6,
        "M executions/s",
        at_least=10,
    )
    figure(
        "padoc with mean against none",
        replay(events, policy="padoc")[0] / seconds,
        "times",
        at_most=3,
    )
    for replays, target in (4, None), (32, 1.8):  # `whatif` runs over 200 by default
        one, two = (replay(events, threads=n, replays=replays)[0] for n in (1, 2))
        figure(f"two threads against one, {replays} replays", one / two, "times", at_least=target)
    small = per_execution(1e6, 2)
    figure("an execution, 256 against 2 ranks", per_execution(1e6, 256) / small, "times")
    figure(
        "an execution, 10 against 1 million events",
        per_execution(1e7, 2) / small,
        "times",
        at_most=2,
    )
    many = per_execution(1e6, 1024)
    figure("an execution, 1,024 against 2 ranks", many / small, "times", at_most=2.5)


if __name__ == "__main__":
    main()
