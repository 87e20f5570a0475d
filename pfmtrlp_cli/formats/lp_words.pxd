from pfmtrlp_cli.formats.words cimport Cursor, Word, after_blanks


cdef Cursor after_number(Cursor start) noexcept
cdef Cursor after_times(Cursor start, Cursor end) noexcept
cdef Cursor after_name(Cursor start, Cursor end) noexcept
cdef Cursor after_spaced_name(Cursor start, Cursor end) noexcept
cdef Cursor after_label(Cursor start, Cursor end) noexcept
cdef bint has_open_bracket(Word name) noexcept
cdef bint is_like_arithmetic(Word name) noexcept


cdef inline Cursor after_colon(Cursor start, Cursor end) noexcept:
    cdef Cursor at = after_blanks(start, end)
    return at + 1 if at[0] == c':' else start
