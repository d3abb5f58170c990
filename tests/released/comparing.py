"""Text that a release wrote, against today's. Numbers may move within their accuracy."""

import csv
import re

import pytest

_NUMBER = re.compile(r"(?<![\w.])-?\d+\.?\d*(?:e[+-]?\d+)?(?![\w.])")


def lines(path):
    return path.read_text(encoding="utf-8").splitlines()


def rows(path):
    return list(csv.DictReader(lines(path)))


def is_same(text, released):
    """The same words, and the same numbers to the six digits that a table prints."""
    words = [_NUMBER.sub("#", each).split() for each in (text, released)]
    numbers = [[float(number) for number in _NUMBER.findall(each)] for each in (text, released)]
    return words[0] == words[1] and numbers[0] == pytest.approx(numbers[1], rel=1e-5)


def assert_still_printed(printed, released):
    assert [old for old in released if not any(is_same(new, old) for new in printed)] == []


def assert_same_table(path, released):
    """Columns may have joined after the released ones."""
    for new, old in zip(rows(path), rows(released), strict=True):
        assert list(new)[: len(old)] == list(old)
        assert all(is_same(new[column], cell) for column, cell in old.items()), (new, old)
