"""The cells of one sheet of an XLSX or OpenDocument workbook, read by calamine."""

import io
import zipfile

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from pdpdsl.base.diagnostics import fault
from pdpdsl.frontend.tables import limits
from pdpdsl.frontend.tables.addresses import Area
from pdpdsl.frontend.tables.formats.open_document import CONTENT_PART, OpenDocument
from pdpdsl.frontend.tables.formats.sheet_xml import Package, workbook_part
from pdpdsl.frontend.tables.formats.sheets import SAVE_AGAIN, Request
from pdpdsl.frontend.tables.grid import Grid


def read_workbook(raw: bytes, request: Request) -> Grid:
    with request.reporting_damage():
        package = _open_package(raw, request)
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))

        def read(title: str) -> Grid:
            survey = package.survey(title)
            request.enforce_size(title, survey.height, survey.width)
            sheet = book.get_sheet_by_name(title)
            survey.merged += [Area(*start, *end) for start, end in sheet.merged_cell_ranges or ()]
            return request.grid(title, sheet.to_python(skip_empty_area=False), survey)

        used = _used_sheets(book, package) if request.sheet is None else []
        return request.choose(book.sheet_names, used, read)


def _open_package(raw: bytes, request: Request) -> Package | OpenDocument:
    archive = zipfile.ZipFile(io.BytesIO(raw))
    part = workbook_part(archive)
    if part is None and CONTENT_PART not in archive.namelist():
        message = f"`{request.path}` is not an .xlsx or .ods workbook"
        raise fault("table-format", message, request.named_at, SAVE_AGAIN)
    unpacked = sum(member.file_size for member in archive.infolist())
    hint = "save the sheet as .csv"
    limits.enforce(
        unpacked, limits.UNPACKED_BYTES, "bytes when unpacked", request.path, request.named_at, hint
    )
    if broken := archive.testzip():  # also finds a part that is larger than it claims
        raise zipfile.BadZipFile(broken)
    return Package(archive, part) if part else OpenDocument(archive, request)


def _used_sheets(book: CalamineWorkbook, package: Package | OpenDocument) -> list[str]:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    used = [sheet for sheet in sheets if package.has_content(sheet.name)] or [sheets[0]]
    visible = [sheet for sheet in used if sheet.visible == SheetVisibleEnum.Visible]
    return [sheet.name for sheet in visible or used]
