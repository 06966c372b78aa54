"""What a picture or a page says first: the verdict, the problem, and any warnings."""

from talb.core.instance import Instance
from talb.core.result import INTERRUPTED, TIME_LIMIT
from talb.report.choosing import Solved, candidates_of, reference_of
from talb.validation.certificate import FAILURES, Certificate
from talb.validation.wording import counted, outcome

_ENDINGS = {TIME_LIMIT: ", stopped by the time limit", INTERRUPTED: ", interrupted"}


def verdict(solved: Solved) -> str:
    """The outcome in a sentence. A result reads as a certificate without candidates."""
    return (solved if isinstance(solved, Certificate) else Certificate(solved, (), None)).verdict


def problem_name(instance: Instance) -> str:
    """Such as "P19 at cycle time 6"."""
    return f"{instance.name} at cycle time {instance.cycle_time}"


def problem_summary(solved: Solved) -> str:
    """The size, the limit, the measure and the method."""
    result = reference_of(solved)
    role = "reference by" if isinstance(solved, Certificate) else "method"
    instance, limit = result.instance, result.settings.max_positions
    facts = [
        counted(len(instance.tasks), "task"),
        *([f"at most {counted(limit, 'position')}"] if limit else []),
        f"measure {result.measure}",
        f"{role} {result.method}{_ENDINGS.get(result.status, '')}",
    ]
    return " · ".join(facts)


def warnings_of(solved: Solved) -> list[str]:
    """What a reader must not miss: voided proofs, an interruption, failed or invalid candidates."""
    reference = reference_of(solved)
    warnings = list(reference.warnings)
    if INTERRUPTED in (solved.status, reference.status):
        warnings.append("The run was interrupted; this is what it had by then.")
    warnings += [
        f"{candidate.name} {outcome(candidate)}"
        + (f": {candidate.message}" if candidate.message else ".")
        for candidate in candidates_of(solved)
        if candidate.status in FAILURES or candidate.invalid_lines
    ]
    return warnings
