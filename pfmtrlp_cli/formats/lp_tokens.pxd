cimport cython

from pfmtrlp_cli.formats.lp_words cimport Dialect
from pfmtrlp_cli.formats.text_lines cimport Lines
from pfmtrlp_cli.formats.words cimport Word


cdef enum Kind:
    SECTION, LABEL, NAME, NUMBER, SIGN, RELATION, END_OF_FILE

cdef struct Token:
    Kind kind
    Word word  # for a section, its kind; for a relation, <=, >= or =
    Py_ssize_t line


@cython.final
cdef class Tokens:
    cdef Token last, next
    cdef object remarks, sections
    cdef Lines lines
    cdef Word rest
    cdef bint may_start_with_label, shows_every_line
    cdef Dialect dialect
    cdef bint has_spaced_sign, has_numbered_hyphen, has_signed_number
    cdef Py_ssize_t lone_sign_line  # the first with a sign that is a word by itself
    cdef Token hyphenated  # the first name that runs on into a minus, with what follows

    cdef int take(self) except -1
    cdef int doubt_signs(self) except -1
