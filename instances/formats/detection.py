"""Which reader a document goes to, told from its content and its name."""

from ..content import Content
from ..files.document import Document
from ..tables.table import read_table_content
from .dimacs import problem_line, read_dimacs
from .matrix_market import read_matrix_market


def read_document(document: Document) -> Content:
    """The graph that the document holds."""
    if document.suffix in (".csv", ".tsv"):
        return read_table_content(document)
    return read_dimacs(document) if problem_line(document) else read_matrix_market(document)
