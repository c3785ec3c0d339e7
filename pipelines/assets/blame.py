"""When a run of inbox files fails, find out whether some of those files are at fault."""

from pipelines.assets.plan import freeze
from pipelines.assets.results import Blocked, Results
from pipelines.ingest.inbox.sorting import sort_again
from pipelines.ingest.intake.draft import Draft
from pipelines.ingest.options import ReadOptions
from transforms.errors import Refusal


def _could_be_the_figures(error: BaseException) -> bool:
    """Not where the machine failed, or where a rule, a study or a setting was refused."""
    return isinstance(error, Blocked) or not isinstance(error, Refusal | OSError | MemoryError)


def _faults(draft: Draft) -> list[str]:
    """Build everything, without Dagster and without publishing."""
    if not draft.loads:
        return []
    try:
        with Results(freeze(draft, publishes_now=False), for_warehouse=False) as results:
            results.value("report")
    except Blocked as blocked:
        return blocked.reasons
    except Exception as error:
        if not _could_be_the_figures(error):
            raise
        return [f"Its figures cannot be worked with ({type(error).__name__}: {error})."]
    return []


def reject_files_at_fault(draft: Draft, flags: ReadOptions, error: BaseException) -> bool:
    """True if any were rejected. The draft then holds the others, and may be built again."""
    if not draft.arrived or not _could_be_the_figures(error):
        return False
    # With no earlier publication to show that the machine can build one, a crash proves nothing.
    if not isinstance(error, Blocked) and not draft.previous:
        return False
    draft.progress.say("The run failed. Looking for the inbox files at fault.")
    return sort_again(draft, flags, _faults)
