"""Spreadsheet programs' own files: XLSX, XLS and ODS."""
