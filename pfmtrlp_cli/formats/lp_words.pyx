"""How numbers, names and labels are spelt in the LP format.

Each `after_` function gives the end of what it looks for, or `start` if that is not there. The
byte at `end` is a blank, a backslash or a control character, so it ends any word.
"""

from pfmtrlp_cli.formats.words cimport (
    Cursor,
    Word,
    after_blanks,
    blank_size,
    character_at,
    is_digit,
    size_of,
    spells,
)

# The bytes that can neither end a name nor start or end an index in it. Most are such.
cdef bint[256] IS_PLAIN = [32 < k < 128 and k not in b"-+<>=:*^()[]\\" for k in range(256)]


cdef Cursor after_number(Cursor start) noexcept:
    """A number has no sign, and no point, comma or colon follows it."""
    cdef Cursor exponent, at = after_digits(start)
    if at[0] == c'.' and (at > start or is_digit(at[1])):
        at = after_digits(at + 1)
    if at > start and at[0] in b"eE":
        exponent = at + 1 + (at[1] in b"+-")
        if is_digit(exponent[0]) and after_digits(exponent)[0] not in b".,:":
            return after_digits(exponent)
    return start if at[0] in b".,:" else at


cdef Cursor after_times(Cursor start, Cursor end) noexcept:
    """The * between a number and a name."""
    cdef Cursor at = after_blanks(start, end)
    if at[0] != c'*':
        return start
    cdef Py_UCS4 first = character_at(after_blanks(at + 1, end))
    return at + 1 if first == "_" or (first.isalnum() and not first.isdecimal()) else start


cdef Cursor after_name(Cursor start, Cursor end) noexcept:
    if start[0] in b".,;/[" or (is_digit(start[0]) and after_digits(start)[0] != c':'):
        return start
    return after_letters(start, end)


cdef Cursor after_label(Cursor start, Cursor end) noexcept:
    """What may be a label at the start of a line, where it can hold more than a name can."""
    cdef Cursor at = after_plain(start)
    while at < end and at[0] not in b":<>=" and not blank_size(at):
        at = after_plain(at + 1)
    return at


cdef bint is_spaced_name(Word word) noexcept:
    """Whether a word between blanks, which is no number, is a name and not an operator."""
    cdef Cursor at = word.start
    if at[0] in b"+-":
        at += 1
        if spells(Word(at, word.end), b"inf") or spells(Word(at, word.end), b"infinity"):
            return False
    if at[0] == c'/' and at[1] in b"*/":
        return False
    if at[0] == c'[' and (holds(word, c'^') or holds(word, c'*')):
        return False
    while at < word.end and at[0] in b"-+<>=:*^/[]":
        at += 1
    return at < word.end


cdef bint has_open_bracket(Word name) noexcept:
    cdef Py_ssize_t round = 0, square = 0
    cdef Cursor at = after_plain(name.start)
    while at < name.end:
        round += (at[0] == c'(') - (at[0] == c')')
        square += (at[0] == c'[') - (at[0] == c']')
        at = after_plain(at + 1)
    return round > 0 or square > 0


cdef bint is_like_arithmetic(Word name) noexcept:
    """Such as x/2, x! and x,y, or what is left of 5%x and 1_000x after the number."""
    cdef Cursor at = name.end - 1
    if at[0] in b";!," or name.start[0] == c'%':
        return True
    if size_of(name) >= 4 and spells(Word(name.start, name.start + 4), b"_000"):
        return True
    while at > name.start and (is_digit(at[0]) or at[0] == c'.'):
        at -= 1
    if at[0] == c'/' and at < name.end - 1:
        return True
    at = name.start
    while at < name.end and at[0] not in b"([,":
        at += 1
    return at < name.end and at[0] == c','


cdef inline Cursor after_plain(Cursor at) noexcept:
    while IS_PLAIN[at[0]]:
        at += 1
    return at


cdef inline Cursor after_digits(Cursor at) noexcept:
    while is_digit(at[0]):
        at += 1
    return at


cdef inline Cursor after_letters(Cursor at, Cursor end) noexcept:
    cdef Cursor index_end
    while True:
        at = after_plain(at)
        if at[0] in b"([":
            index_end = after_index(at, end)
            if index_end > at:
                at = index_end
                continue
        if at >= end or at[0] <= c' ' or at[0] in b"-+<>=:*^[]" or blank_size(at):
            return at
        at += 1


cdef Cursor after_index(Cursor start, Cursor end) noexcept:
    """Brackets, two deep at most. Modelling tools put indices in them as they are, signs too."""
    cdef Cursor at = after_plain(start + 1)
    cdef int depth = 1
    while at < end and not blank_size(at):
        if at[0] in b"([":
            depth += 1
            if depth > 2:
                break
        elif at[0] in b")]":
            depth -= 1
            if depth == 0:
                return at + 1
        at = after_plain(at + 1)
    return start
