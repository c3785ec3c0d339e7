"""The studies that a home keeps."""

from pathlib import Path

from pipelines.build import Build
from transforms.admission.facts import Facts
from transforms.errors import Refusal
from transforms.rules import Rulebook, load_rules
from transforms.studies.results import StudyTables, run_study
from transforms.studies.spec import Study, load_study


def kept_studies(build: Build, rulebook: Rulebook) -> list[Study]:
    return [
        load_study(path, content, rulebook) for path, content in build.own_files("studies").items()
    ]


def add_study(build: Build, path: Path) -> str:
    """Returns the study's name. The file enters the home only if the run publishes."""
    if not path.is_file():
        raise Refusal(f"{path}: there is no such file. Check the path.")
    content = path.read_bytes()
    study = load_study(str(path), content, load_rules(build.own_files("rules")))
    build.add_user_file(f"studies/{study.name}.toml", content)
    return study.name


def study_runs(build: Build, rbc_position: Facts) -> list[StudyTables]:
    """Each kept study, run on the filings."""

    def run(study: Study) -> StudyTables:
        def advance(done: int) -> None:
            build.progress.advance(f"Variants of {study.name}", done, len(study.variants))

        return run_study(study, rbc_position, advance)

    return [run(study) for study in kept_studies(build, rbc_position.rulebook)]
