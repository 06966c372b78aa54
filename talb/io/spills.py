"""Lists whose unquoted commas have spilled them into further cells."""

from talb.io.cells import Cell, text_of
from talb.io.findings import Findings, quoted
from talb.io.grids import Row
from talb.io.tables import Table
from talb.io.task_ids import TaskIds

_QUOTE_IT = "Put a list or a text with commas in quotes, and give every column a header"


def overflow(table: Table, row: Row) -> int:
    """How many cells past the last header the row reaches."""
    beyond = row.filled(table.named[-1] + 1) if table.grid.may_spill else []
    return beyond[-1] - table.named[-1] if beyond else 0


class SpillMender:
    """Gathers each row's list into its own cell again, or reports that it cannot be sure."""

    def __init__(
        self, table: Table, rows: list[Row], column: int | None, ids: TaskIds, findings: Findings
    ) -> None:
        """`column` holds the list that may spill; None where no one column can be blamed."""
        self.table, self.column, self.ids, self.findings = table, column, ids, findings
        self.width = max(len(table.header.cells), min((len(row.cells) for row in rows), default=0))
        self.next_named = next((n for n in table.named if column is not None and n > column), None)
        self.neighbour_is_text = False
        if column is not None and self.next_named == column + 1:
            # A column that holds id-like values even beside an empty list simply is like that.
            alone = (row for row in rows if ids.says_nothing(row.cell(column)))
            self.neighbour_is_text = column + 1 in (
                table.unknown + table.columns("description")
            ) and not any(ids.names_tasks(row.cell(column + 1)) for row in alone)

    def mend(self, row: Row) -> Row:
        """The row with its cells under their headers."""
        if not self.table.grid.may_spill:
            return row
        if self.column is not None and not self.ids.says_nothing(row.cell(self.column)):
            if self.next_named == self.column + 1:
                row = self._shift_back(row, self.column)
            else:
                row = self._gather_unnamed(row, self.column)
        return self._settle_leftovers(row)

    def _run_of_ids(self, row: Row, column: int, most: int) -> int:
        """How many of the cells after `column` go on naming tasks."""
        count = 0
        while count < most and self.ids.names_tasks(row.cell(column + count + 1)):
            count += 1
        return count

    def _joined(self, row: Row, column: int, count: int) -> str:
        joined = ", ".join(text_of(cell) for cell in row.cells[column : column + count + 1])
        self.findings.notice(
            f"{self.table.place(row, column)}: the list runs on into the next cells, and was read "
            f"as {quoted(joined)}",
            "lists ran on into the next cells",
        )
        return joined

    def _gather_unnamed(self, row: Row, column: int) -> Row:
        room = (self.next_named or len(row.cells)) - column - 1
        if not (count := self._run_of_ids(row, column, room)):
            return row
        gathered: list[Cell] = [self._joined(row, column, count), *[None] * count]
        return row._replace(cells=row.cells[:column] + gathered + row.cells[column + count + 1 :])

    def _shift_back(self, row: Row, column: int) -> Row:
        excess = overflow(self.table, row)
        if self.neighbour_is_text:  # Its cell may be empty, and then only the commas tell.
            excess = max(excess, len(row.cells) - self.width)
        if count := self._run_of_ids(row, column, excess):
            joined = self._joined(row, column, count)
            row = row._replace(
                cells=[*row.cells[:column], joined, *row.cells[column + count + 1 :]]
            )
        if self.neighbour_is_text and self.ids.names_tasks(neighbour := row.cell(column + 1)):
            self.findings.problem(
                self.table.place(row, column + 1),
                f"{quoted(text_of(neighbour))} is a task id, so it may belong to the list before "
                "it. Move it into that cell, or move this column away from the list",
            )
        return row

    def _settle_leftovers(self, row: Row) -> Row:
        """Cells under no header: the rest of a description, a remark, or a fault."""
        table = self.table
        first = table.named[-1] + 1
        if self.column is not None and self.next_named != self.column + 1:
            first = self.column + 1
        leftovers = [column for column in row.filled(first) if not table.title(column)]
        if not leftovers:
            return row
        column, last = leftovers[0], table.named[-1]
        cell = row.cell(column)
        if self._description_runs_on(row, column):
            text = ",".join(map(str, row.cells[last : leftovers[-1] + 1])).replace(",", ", ")
            self.findings.notice(
                f"{table.place(row, last)}: the description runs on into the next cells",
                "descriptions ran on into the next cells",
            )
            return row._replace(cells=[*row.cells[:last], text])
        if self._is_apart(row, column) or self._is_remark(row, leftovers):
            self.findings.notice(
                f"{table.place(row, column)}: ignored {quoted(text_of(cell))}, under no header",
                "cells under no header were ignored",
            )
        else:
            self.findings.problem(
                table.place(row, column),
                f"{quoted(text_of(cell))} is under no header, and cannot be placed. {_QUOTE_IT}",
            )
        return row

    def _description_runs_on(self, row: Row, column: int) -> bool:
        table, last = self.table, self.table.named[-1]
        return (
            table.grid.delimiter == ","
            and column == last + 1
            and last in table.columns("description")
            and (self.column != last - 1 or self.ids.is_remark(row.cell(last)))
        )

    def _is_apart(self, row: Row, column: int) -> bool:
        """Whether an empty column parts the cell from the table, as it does a side calculation."""
        return (
            not self.table.title(column - 1)
            and not text_of(row.cell(column - 1))
            and (self.table.grid.sheet is not None or column < len(self.table.header.cells))
            and not self.ids.names_tasks(row.cell(column))
        )

    def _is_remark(self, row: Row, leftovers: list[int]) -> bool:
        pushed = self.neighbour_is_text and text_of(row.cell(self.next_named or 0))
        if pushed and not self.ids.is_remark(pushed):
            return False
        return all(self.ids.is_remark(row.cell(column)) for column in leftovers)
