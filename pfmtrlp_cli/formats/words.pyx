"""Blanks, words and numbers in UTF-8 text, for the readers of both formats."""

from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.stdint cimport uint64_t

cdef enum:
    MOST_DIGITS = 19  # more can overflow 64 bits
    LARGEST_POWER = 22  # the last power of ten that a double holds exactly

cdef uint64_t LARGEST_EXACT_INTEGER = 2**53
cdef double[LARGEST_POWER + 1] POWERS_OF_TEN = [float(f"1e{k}") for k in range(LARGEST_POWER + 1)]


cdef Word word_in(bytes data) except *:
    cdef Cursor start = data
    return Word(start, start + len(data))


cdef str decoded(Word word):
    return PyUnicode_DecodeUTF8(<const char*>word.start, size_of(word), NULL)


cdef Py_UCS4 character_at(Cursor at) noexcept:
    """The character that starts at the cursor, or U+FFFD if none does."""
    cdef int k, size = 2 + (at[0] >= 0xE0) + (at[0] >= 0xF0)
    cdef unsigned int code = at[0] & (0x7F >> size)
    if at[0] < 0xC0:
        return at[0] if at[0] < 0x80 else 0xFFFD
    for k in range(1, size):
        if at[k] & 0xC0 != 0x80:
            return 0xFFFD
        code = (code << 6) | (at[k] & 0x3F)
    return code


cdef int rare_blank_size(Cursor at) noexcept:
    cdef Py_UCS4 character = character_at(at)
    return 1 + (at[0] >= 0xC0) + (at[0] >= 0xE0) if character.isspace() else 0


cdef Word stripped(Word word) noexcept:
    cdef Cursor start = after_blanks(word.start, word.end), at = word.end
    while at > start:
        at -= 1
        if at[0] & 0xC0 != 0x80:  # a character starts here
            if not blank_size(at):
                break
            word.end = at
    return Word(start, word.end)


cdef bint spells(Word word, const char* lower_case) noexcept:
    """Whether the word is this keyword, in any case."""
    cdef Py_ssize_t k
    for k in range(size_of(word)):
        if lower_case[k] == 0 or lowered(word.start[k]) != lower_case[k]:
            return False
    return lower_case[size_of(word)] == 0


cdef bint read_decimal(Word word, double* value) noexcept:
    """Convert a number such as -1.25e3, if one operation can, or leave the word to `float`.

    When the digits and the power of ten are both exact as doubles, their product or quotient is
    correctly rounded. This is Clinger's fast path.
    """
    cdef Cursor at = after_sign(word.start, word.end)
    cdef uint64_t digits = 0, written_power = 0
    cdef Py_ssize_t power = 0, count = read_digits(&at, word.end, &digits)
    cdef bint is_small
    if at < word.end and at[0] == c'.':
        at += 1
        power = -read_digits(&at, word.end, &digits)
        count -= power
    if at < word.end and lowered(at[0]) in b"ed":
        is_small = at[1] == c'-'
        at = after_sign(at + 1, word.end)
        if not 1 <= read_digits(&at, word.end, &written_power) <= 3:
            return False
        power += -<int>written_power if is_small else <int>written_power
    if at < word.end or not 1 <= count <= MOST_DIGITS:
        return False
    if digits > LARGEST_EXACT_INTEGER or not -LARGEST_POWER <= power <= LARGEST_POWER:
        return False
    value[0] = digits / POWERS_OF_TEN[-power] if power < 0 else digits * POWERS_OF_TEN[power]
    if word.start[0] == c'-':
        value[0] = -value[0]
    return True


cdef inline Cursor after_sign(Cursor at, Cursor end) noexcept:
    return at + (at < end and at[0] in b"+-")


cdef inline Py_ssize_t read_digits(Cursor* at, Cursor end, uint64_t* number) noexcept:
    """Append the digits at the cursor to `number`, move past them, and count them."""
    cdef Cursor start = at[0]
    while at[0] < end and is_digit(at[0][0]):
        number[0] = 10 * number[0] + (at[0][0] - c'0')
        at[0] += 1
    return at[0] - start
