from libc.string cimport memcmp

ctypedef const unsigned char* Cursor


# A piece of UTF-8 text that something else keeps alive, with a byte that can be read at `end`.
cdef struct Word:
    Cursor start
    Cursor end


cdef Word word_in(bytes data) except *
cdef str decoded(Word word)
cdef Py_UCS4 character_at(Cursor at) noexcept
cdef int rare_blank_size(Cursor at) noexcept
cdef Word stripped(Word word) noexcept
cdef bint spells(Word word, const char* lower_case) noexcept
cdef bint read_decimal(Word word, double* value) noexcept


cdef inline Py_ssize_t size_of(Word word) noexcept:
    return word.end - word.start


cdef inline bint are_equal(Word a, Word b) noexcept:
    return size_of(a) == size_of(b) and memcmp(a.start, b.start, size_of(a)) == 0


cdef inline bint is_digit(unsigned char byte) noexcept:
    return c'0' <= byte <= c'9'


cdef inline unsigned char lowered(unsigned char byte) noexcept:
    return byte + 32 if c'A' <= byte <= c'Z' else byte


cdef inline int blank_size(Cursor at) noexcept:
    """The bytes in the character at the cursor if `str.isspace` holds for it, and otherwise 0."""
    if c' ' < at[0] < 0x80:
        return 0
    return 1 if at[0] == c' ' else rare_blank_size(at)


cdef inline Cursor after_spaces(Cursor at, Cursor end) noexcept:
    while at < end and at[0] == c' ':
        at += 1
    return at


cdef inline Cursor after_blanks(Cursor at, Cursor end) noexcept:
    at = after_spaces(at, end)
    while at < end and blank_size(at):
        at = after_spaces(at + blank_size(at), end)
    return at


cdef inline Cursor next_blank(Cursor at, Cursor end) noexcept:
    while at < end and not blank_size(at):
        at += 1
    return at
