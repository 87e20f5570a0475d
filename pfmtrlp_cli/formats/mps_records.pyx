"""The data lines of an MPS file, cut into fields in free or fixed format."""

cimport cython
from libc.math cimport NAN, isnan

from pfmtrlp_cli.core.memory cimport Arena
from pfmtrlp_cli.formats.growing cimport doubled
from pfmtrlp_cli.formats.text_lines cimport Lines
from pfmtrlp_cli.formats.words cimport (
    Cursor,
    Word,
    after_blanks,
    after_spaces,
    are_equal,
    blank_size,
    decoded,
    next_blank,
    read_decimal,
    size_of,
    stripped,
    word_in,
)

from pfmtrlp_cli.base.errors import quoted

# Where the fields of the fixed format start, counted from 0. A number may overflow its field.
cdef enum:
    TYPE_AT = 1
    TYPE_WIDTH = 2
    FIRST_NAME_AT = 4
    SECOND_NAME_AT = 14
    THIRD_NAME_AT = 39
    NAME_WIDTH = 8


cdef class Records:
    """The records of one section. After `advance`, `words` holds the `count` fields of `line`."""

    def __cinit__(self, remarks, *_arguments, **_options):
        self.arena, self.remarks = Arena(), remarks

    def __iter__(self):
        return self

    def __next__(self):
        if not self.advance():
            raise StopIteration
        return self.line, [decoded(self.words[k]) for k in range(self.count)]

    cdef int advance(self) except -1:
        """Whether there was another record."""
        return False

    cdef double number(self, int k) except? -1:
        cdef double value
        if read_decimal(self.words[k], &value):
            return value
        word = decoded(self.words[k])
        try:
            value = float(word.replace("D", "e").replace("d", "e"))
        except ValueError:
            value = NAN
        if isnan(value) or "_" in word:  # Python reads 1_0 as ten
            hint = "; write a decimal point, and no separators" if "," in word else ""
            raise self.error(f"{quoted(word)} is not a number{hint}")
        return value

    cdef str shown(self, int k):
        return quoted(decoded(self.words[k]))

    cdef object error(self, str message):
        return self.remarks.error(self.line, message)


@cython.final
cdef class ListedRecords(Records):
    """Records that are cut already: pairs of a line's number and its fields."""

    cdef object pairs
    cdef list fields

    def __cinit__(self, _remarks, pairs):
        self.pairs = iter(pairs)

    cdef int advance(self) except -1:
        self.count = 0
        for self.line, fields in self.pairs:
            self.fields = [str.encode(field) for field in fields]
            for field in self.fields:
                append(self, word_in(field))
            if self.count:
                return True
        return False


@cython.final
cdef class DataLines(Records):
    """The data lines up to the next section line, which is left in `header`.

    `read_comment`, unless it is None, gets the number and the text of each comment line.
    """

    cdef Lines lines
    cdef bint is_fixed
    cdef object read_comment
    cdef readonly object header

    def __cinit__(self, _remarks, Lines lines not None, *, bint is_fixed, read_comment):
        self.lines, self.is_fixed, self.read_comment = lines, is_fixed, read_comment

    cdef int advance(self) except -1:
        cdef Word line
        self.count, self.may_hold_comment = 0, True
        while not self.count and self.header is None and self.lines.advance():
            line, self.line = self.lines.line, self.lines.number
            if not size_of(line) or blank_size(line.start):
                if not (self.is_fixed and cut_fixed(self, line)):
                    cut_free(self, line)
            elif line.start[0] != c'*':
                self.header = self.line, decoded(line).split()
            elif self.read_comment is not None:
                self.read_comment(self.line, decoded(line))
        return self.count > 0


@cython.final
cdef class FirstSet:
    """Of several RHS, RANGES or BOUNDS sets, the one in use."""

    def __cinit__(self, str section not None):
        self.section = section

    cdef int holds(self, Records records, int k) except -1:
        """Whether it holds a record with its set's name in field k, or with none if k is -1."""
        cdef Word name = records.words[k] if k >= 0 else word_in(b"")
        if self.name is None:
            self.name = name.start[:size_of(name)]
            self.warning = f"only the first {self.section} set, {quoted(decoded(name))}, is used"
        if not size_of(name) or are_equal(name, word_in(self.name)):
            return True
        records.remarks.warn(records.line, self.warning)
        return False


cdef inline int append(Records records, Word word) except -1:
    if records.count == records.capacity:
        records.words = <Word*>records.arena.resized(
            records.words, doubled(records.count), sizeof(Word)
        )
        records.capacity = doubled(records.count)
    records.words[records.count] = word
    records.count += 1
    return 0


cdef int cut_free(Records records, Word line) except -1:
    cdef Cursor end, start = after_blanks(line.start, line.end)
    while start < line.end:
        end = next_blank(start, line.end)
        append(records, Word(start, end))
        start = after_blanks(end, line.end)
    return 0


cdef int cut_fixed(Records records, Word line) except -1:
    """Whether the line fits the columns, which some writers count in characters, some in bytes."""
    cdef Word[6] fields
    cdef int k
    line.end = stripped(line).end
    if is_ascii(line) or not find_fields(line, False, fields):
        if not find_fields(line, True, fields):
            return False
    for k in range(6):
        fields[k] = stripped(fields[k])
        if size_of(fields[k]):
            append(records, fields[k])
    return True


cdef bint is_ascii(Word line) noexcept:
    cdef unsigned char bits = 0
    cdef Py_ssize_t k
    for k in range(size_of(line)):
        bits |= line.start[k]
    return bits < 0x80


cdef bint find_fields(Word line, bint in_bytes, Word* fields) noexcept:
    fields[0] = field_at(line, TYPE_AT, TYPE_WIDTH, in_bytes)
    fields[1] = field_at(line, FIRST_NAME_AT, NAME_WIDTH, in_bytes)
    fields[2] = field_at(line, SECOND_NAME_AT, NAME_WIDTH, in_bytes)
    if not (
        are_spaces(line.start, fields[0].start)
        and are_spaces(fields[0].end, fields[1].start)
        and are_spaces(fields[1].end, fields[2].start)
    ):
        return False
    fields[3] = word_after(fields[2].end, line.end)
    if find_last_fields(line, in_bytes, fields):
        return True
    fields[3] = Word(fields[2].end, fields[2].end)  # the first value may be missing
    return find_last_fields(line, in_bytes, fields)


cdef bint find_last_fields(Word line, bint in_bytes, Word* fields) noexcept:
    cdef Cursor at = fields[3].end
    fields[4] = field_at(line, THIRD_NAME_AT, NAME_WIDTH, in_bytes)
    fields[5] = word_after(fields[4].end, line.end)
    if at < fields[4].start and are_spaces(at, fields[4].start) and size_of(fields[5]):
        if ends_data(fields[5].end, line.end):
            return True
    fields[4] = fields[5] = Word(at, at)
    return ends_data(at, line.end)


cdef Word field_at(Word line, int column, int width, bint in_bytes) noexcept:
    cdef Cursor start = after_columns(line.start, line.end, column, in_bytes)
    return Word(start, after_columns(start, line.end, width, in_bytes))


cdef inline Cursor after_columns(Cursor at, Cursor end, int count, bint in_bytes) noexcept:
    if in_bytes:
        return at + min(count, end - at)
    while count and at < end:
        at += 1
        count -= at[0] & 0xC0 != 0x80
    return at


cdef inline bint are_spaces(Cursor start, Cursor end) noexcept:
    return after_spaces(start, end) == end


cdef Word word_after(Cursor at, Cursor end) noexcept:
    """The word after one space or more. It is empty if there is none."""
    cdef Cursor start = after_spaces(at, end)
    if start == at:
        return Word(at, at)
    return Word(start, next_blank(start, end))


cdef bint ends_data(Cursor at, Cursor end) noexcept:
    cdef Word word = word_after(at, end)
    return at == end or (size_of(word) and word.start[0] == c'$')
