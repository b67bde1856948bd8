"""Saving a comparison in the form that a path's ending names."""

from functools import partial
from pathlib import Path

from pdpdsl.base.files import replacing, write_text
from pdpdsl.output.results.csv_folder import write_tables
from pdpdsl.output.results.document import Document, to_json
from pdpdsl.output.results.writing import PAGE_ENDINGS, check_target
from pdpdsl.studies.compare.tables import summary_table, tables_of


def write_comparison(comparison: Document, path: Path, before: Document, after: Document) -> None:
    check_target(path)
    ending, summary = path.suffix.lower(), partial(summary_table, comparison)
    if ending == ".json":
        write_text(path, to_json(comparison))
    elif ending == ".xlsx":
        from pdpdsl.output.results.workbook import workbook_from

        with replacing(path) as draft:
            draft.write_bytes(workbook_from(summary, (one for one in tables_of(comparison) if one.rows)))
    elif ending in PAGE_ENDINGS:
        from pdpdsl.studies.compare.page import comparison_page

        write_text(path, comparison_page(comparison, before, after))
    else:
        write_tables(summary, {table.name: table for table in tables_of(comparison)}, path)
