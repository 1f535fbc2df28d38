"""Checks an EPCIS document against a schema, with format checks on, and prints a workbook's first sheet as JSON."""

import json
import sys
from pathlib import Path

import jsonschema
import openpyxl

schema, document = (json.loads(Path(name).read_text()) for name in sys.argv[1:3])
checker = jsonschema.Draft7Validator.FORMAT_CHECKER
assert {"uri", "date-time"} <= set(checker.checkers)
jsonschema.Draft7Validator(schema, format_checker=checker).validate(document)

sheet = openpyxl.load_workbook(sys.argv[3]).worksheets[0]
print(json.dumps([[[cell.data_type, cell.value] for cell in row if cell.value] for row in sheet.rows]))
