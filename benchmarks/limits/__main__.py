"""Try the limits, and print a row for each."""

from __future__ import annotations

import sys

from benchmarks import harness
from benchmarks.limits import LIMITS
from benchmarks.limits.attempts import Attempt, attempt
from benchmarks.limits.job_files import job
from benchmarks.limits.limit import Limit

TARGET_S = 2.0
NOT_REFUSED = "NOT REFUSED"


def _fault_of(tried: Attempt, limit: Limit) -> str:
    if not (tried.has_failed and "Error:" in tried.said and limit.is_named_in(tried.said)):
        return NOT_REFUSED
    return "SLOW" if tried.seconds > TARGET_S else ""


def _meets_target(limit: Limit, shows_message: bool) -> bool:
    """Try a limit, and print its row."""
    attempts = [attempt(limit.input_of(size)) for size in (limit.just_past, limit.far_past)]
    faults = [_fault_of(each, limit) for each in attempts]
    figures = "".join(f"{each.seconds:>8.2f} s{each.megabytes:>6.0f} MB" for each in attempts)
    print(f"{limit.name:<38}{limit.most:>16,}{figures}  {', '.join(filter(None, faults))}", flush=True)
    for tried, fault in zip(attempts, faults, strict=True):
        if fault == NOT_REFUSED or (shows_message and tried is attempts[0]):
            print(f"    {' '.join(tried.said.split())[-230:]}")
    return not any(faults)


def main() -> None:
    words = sys.argv[1:]
    chosen = [limit for limit in LIMITS if any(word in limit.name for word in words or [""])]
    attempt(job(keys="order: 2"))  # The kernels are compiled only once.
    print(f"{'':<38}{'limit':>16}{'just past':>19}{'far past':>19}")
    missed = sum(not _meets_target(limit, shows_message=bool(words)) for limit in chosen)
    harness.show(f"Of {len(chosen)} limits, those not refused within {TARGET_S:g} s", missed, at_most=0)


if __name__ == "__main__":
    main()
