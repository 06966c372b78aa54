import openpyxl
import pytest

import talb


@pytest.fixture
def file(tmp_path):
    """Writes text or bytes, and gives the path."""

    def write(content, name="tasks.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def workbook(tmp_path):
    """Writes sheets of rows. A cell given as (value, format) gets that number format."""

    def write(rows=None, merge=(), **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, content in (sheets or {"Sheet": rows}).items():
            sheet = book.create_sheet(title)
            for number, row in enumerate(content, 1):
                for column, given in enumerate(row, 1):
                    value, pattern = given if isinstance(given, tuple) else (given, None)
                    cell = sheet.cell(number, column, value)
                    cell.number_format = pattern or cell.number_format
            for cells in merge:
                sheet.merge_cells(cells)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return write


@pytest.fixture
def read(file):
    """The instance in this text or file, at cycle time 100 unless another is given."""

    def call(source, cycle_time=100, **options):
        path = file(source) if isinstance(source, str | bytes) else source
        return talb.read(path, cycle_time, **options)

    return call


@pytest.fixture
def refusal(read):
    """The message with which this text or file is refused."""

    def call(*arguments, **options):
        with pytest.raises(talb.InputError) as caught:
            read(*arguments, **options)
        return str(caught.value)

    return call
