"""Apple's documents, which lie in `spec` beside the data folder."""

import re

from support.data import data_path


def appendix_b():
    return data_path("../spec/appendix-b-picture-comments.txt").read_text()


def technical_note_97():
    return data_path("../spec/iigs-technical-note-97.txt").read_text()


def table_b1():
    return {name: int(kind) for name, kind in re.findall(r"(?m)^(\w+)\t(\d{3})\t", appendix_b())}
