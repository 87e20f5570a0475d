from libc.string cimport memchr

from pfmtrlp_cli.formats.words cimport Cursor, Word, after_blanks, size_of


# Gurobi and SCIP put blanks between all tokens, and write any name as it is.
cpdef enum Dialect:
    PLAIN, GUROBI, SCIP


cdef Cursor after_number(Cursor start) noexcept
cdef Cursor after_times(Cursor start, Cursor end) noexcept
cdef Cursor after_name(Cursor start, Cursor end) noexcept
cdef Cursor after_label(Cursor start, Cursor end) noexcept
cdef bint is_spaced_name(Word word) noexcept
cdef bint has_open_bracket(Word name) noexcept
cdef bint is_like_arithmetic(Word name) noexcept


cdef inline bint holds(Word word, unsigned char byte) noexcept:
    return memchr(word.start, byte, size_of(word)) != NULL


cdef inline Cursor after_colon(Cursor start, Cursor end) noexcept:
    cdef Cursor at = after_blanks(start, end)
    return at + 1 if at[0] == c':' else start
