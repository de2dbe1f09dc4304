"""Delimited text and workbooks, read and written."""
