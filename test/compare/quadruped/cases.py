"""The robots, the trials and their ladders, and which of them a command line selects."""

ROBOTS = ["a2", "aliengo", "b2", "go1", "go2", "hyqreal1", "hyqreal2", "mini_cheetah", "pegasus", "spot"]
TRIALS = ["trot", "speed", "push", "step", "slope", "falls"]

# Bisection takes four tries on 15 rungs, and three on 7.
LADDERS: dict[str, list[float]] = {
    "speed": [0.25 * n for n in range(2, 17)],  # m/s
    "push": [0.25 * n for n in range(1, 16)],  # m/s: impulse over mass
    "step": [2.0 * n for n in range(1, 16)],  # cm
    "slope": [5.0 * n for n in range(1, 8)],  # degrees; feet slide at 38.7
}


def fall_count(robot: str) -> int:
    return 50 if robot == "go2" else 6


def select(words: list[str]) -> tuple[list[str], list[str]]:
    """Returns the robots and the trials that are named. To name none of a kind is to name all."""
    if unknown := [word for word in words if word not in ROBOTS + TRIALS]:
        raise ValueError(f"there is no case {unknown[0]}: choose from {', '.join(ROBOTS + TRIALS)}")
    return [robot for robot in ROBOTS if robot in words] or ROBOTS, [t for t in TRIALS if t in words] or TRIALS
