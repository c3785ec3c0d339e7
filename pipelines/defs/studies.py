"""The studies that a home keeps. Each is an asset, so that one more leaves the others standing."""

from collections.abc import Iterator, Mapping

import dagster as dg
import polars as pl

from pipelines.defs.own import asset_name
from pipelines.home.files import digest
from pipelines.home.folder import files_in
from pipelines.present.where import matching_filings
from transforms.admission.facts import Facts
from transforms.frames import stack
from transforms.studies.results import StudyTables, run_study
from transforms.studies.spec import load_study


def _study(file: str, content: bytes) -> dg.AssetsDefinition:
    @dg.asset(
        name=asset_name("study_of_", file),
        group_name="studies",
        description=f"The study in {file}.",
        code_version=digest(content),
    )
    def study(
        rbc_position: Facts,
        ownership: pl.DataFrame,
        filings: pl.DataFrame,
        company_years: pl.DataFrame,
    ) -> StudyTables:
        asked = load_study(file, content, rbc_position.rulebook)
        matching = matching_filings(asked, filings, company_years)
        return run_study(asked, rbc_position, ownership, matching)

    return study


def _of_all_studies(table: str, studies: list[dg.AssetsDefinition]) -> dg.AssetsDefinition:
    ins = {study.op.name: dg.AssetIn(study.key) for study in studies}

    @dg.asset(name=table, group_name="studies", ins=ins, deps=["rbc_position"])
    def rows(**results: StudyTables) -> pl.DataFrame:
        return stack((getattr(results[name], table) for name in ins), table)

    return rows


def study_assets(files: Mapping[str, bytes]) -> Iterator[dg.AssetsDefinition]:
    studies = [_study(file, files[file]) for file in files_in("studies", files)]
    yield from studies
    yield from (_of_all_studies(table, studies) for table in StudyTables.__annotations__)
