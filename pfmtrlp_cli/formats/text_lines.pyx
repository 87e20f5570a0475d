"""Going through a text line by line."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.string cimport memchr

from pfmtrlp_cli.formats.words cimport Cursor, Word, decoded, size_of, word_in

import sys

from pfmtrlp_cli.base.limits import LINE_LENGTH
from pfmtrlp_cli.formats.remarks import LineError

# Names are Python objects, so a reader holds the GIL. After this much text, a few milliseconds of
# work, it lets other threads and Ctrl-C in.
cdef Py_ssize_t BYTES_PER_PAUSE = 2**19


@cython.final
cdef class Lines:
    """The lines of UTF-8 text whose line ends are newlines. `number` is that of the last one read.

    Compiled code calls `advance` and looks at `line`, which has no line end. Iteration gives each
    line with its number and its line end, if any.
    """

    def __cinit__(self, bytes data not None, str source not None):
        self.data, self.source, self.rest = data, source, word_in(data)
        self.last_pause = self.rest.start
        self.longest = min(LINE_LENGTH.value, sys.maxsize)

    def __iter__(self):
        return self

    def __next__(self):
        if not self.advance():
            raise StopIteration
        return self.number, decoded(Word(self.line.start, self.rest.start))

    cdef int advance(self) except -1:
        """Whether there was another line."""
        if self.rest.start - self.last_pause > BYTES_PER_PAUSE:
            with nogil:
                self.last_pause = self.rest.start
            PyErr_CheckSignals()
        if not size_of(self.rest):
            return False
        self.line = first_line(&self.rest)
        self.number += 1
        if size_of(self.line) > self.longest and len(decoded(self.line)) > self.longest:
            raise LineError(self.source, self.number, LINE_LENGTH.refusal("the line's length"))
        return True


def survey(bytes data not None, Py_ssize_t longest):
    """Go through whole lines, in any encoding, up to the first of more than `longest` bytes.

    Returns their count, their bytes, and by how many bytes comments and blank lines outweigh data.
    """
    cdef Word line, rest = word_in(data)
    cdef Py_ssize_t count = 0, size = 0, surplus = 0
    while size_of(rest):
        line = first_line(&rest)
        if line.end == rest.end or size_of(line) > longest:
            break
        count += 1
        size += size_of(line) + 1
        surplus += -(size_of(line) + 1) if holds_data(line) else size_of(line) + 1
    return count, size, surplus


cdef inline Word first_line(Word* text) noexcept:
    """Take it off the text."""
    cdef Cursor start = text.start
    cdef Cursor end = <Cursor>memchr(start, c'\n', text.end - start)
    if end == NULL:
        end = text.end
    text.start = end + (end < text.end)
    return Word(start, end)


cdef inline bint holds_data(Word line) noexcept:
    cdef Cursor at = line.start
    # Zeros are the rest of a character in UTF-16 and UTF-32.
    while at < line.end and at[0] in b" \t\x0b\x0c\x00":
        at += 1
    return at < line.end and at[0] not in b"*\\$"
