"""Whether a formula's stored 0 is its result. Some libraries store 0 for every formula, and leave the work to Excel."""

import ast
import operator
import re
from fractions import Fraction

from pkdsl.base.job import SETUP_GRACE, current_job
from pkdsl.formats.tables.grid import Number
from pkdsl.formats.tables.workbook.xlsx import UNCALCULATED, Area, Sheet

_OPERAND = re.compile(r"\$?[A-Z]{1,3}\$?[0-9]+(?::\$?[A-Z]{1,3}\$?[0-9]+)?|[0-9.]+")
_ARITHMETIC = re.compile(rf"(?:{_OPERAND.pattern}|SUM\(|[-+*/(), ])++")
_OPERATORS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv}
_LONGEST = 200
_MOST_CELLS = 1000


def check_zeros(sheet: Sheet) -> None:
    """For a workbook that asks to be calculated: keep a 0 that arithmetic confirms, or that stands among results."""
    results = {position: sheet.get(*position) for position in sheet.formulas}
    zeros = dict.fromkeys(position for position, cell in results.items() if cell and not cell.strip("0"))
    has_results = any(cell.strip("0") and cell is not UNCALCULATED for cell in results.values())
    for position in zeros:
        sheet.put(*position, UNCALCULATED)
    job, doubtful = current_job(), []
    for position in zeros:
        job.checkpoint(SETUP_GRACE)
        value = _calculate(sheet.formulas[position], sheet)
        if value == 0:
            sheet.put(*position, results[position])
        elif value is None and has_results:
            doubtful.append(position)
    for position in doubtful:
        sheet.put(*position, results[position])
    if doubtful:
        message = "this formula is read as its stored 0, but the workbook asks to be recalculated"
        others = f" (and {len(doubtful) - 1:,} more like it)" if len(doubtful) > 1 else ""
        sheet.warnings.append((message + others, *doubtful[0]))


def _calculate(formula: str, sheet: Sheet) -> Fraction | None:
    """None for anything but + - * / and SUM, on numbers and on cells of this sheet."""
    if len(formula) > _LONGEST or not _ARITHMETIC.fullmatch(formula):
        return None
    try:
        # In quotes, addresses are Python and numbers stay exact.
        return _value(ast.parse(_OPERAND.sub(r'("\g<0>")', formula.strip()), mode="eval").body, sheet)
    except (SyntaxError, ValueError, ZeroDivisionError):
        return None


def _value(node: ast.expr, sheet: Sheet, summed: bool = False) -> Fraction:
    match node:
        case ast.Constant(str(text)) if text[0] in "0123456789.":
            return Fraction(text)
        case ast.Constant(str(text)) if (area := Area.of(text)).size <= (_MOST_CELLS if summed else 1):
            cells = [cell for position in area.cells() if (cell := sheet.get(*position))]
            if all(isinstance(cell, Number) for cell in cells):
                return sum(map(Fraction, cells), Fraction())
        case ast.UnaryOp(sign, operand):
            return _value(operand, sheet) * (-1 if isinstance(sign, ast.USub) else 1)
        case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
            return Fraction(_OPERATORS[type(sign)](_value(left, sheet), _value(right, sheet)))
        case ast.Call(ast.Name("SUM"), terms):
            return sum((_value(term, sheet, summed=True) for term in terms), Fraction())
    raise ValueError
