"""The tokens of a file in CPLEX's LP format: sections, labels, names, numbers and operators."""

cimport cython
from libc.string cimport memchr

from pfmtrlp_cli.formats.lp_words cimport (
    after_colon,
    after_label,
    after_name,
    after_number,
    after_spaced_name,
    after_times,
    has_open_bracket,
)
from pfmtrlp_cli.formats.name_table cimport NameTable
from pfmtrlp_cli.formats.text_lines cimport Lines
from pfmtrlp_cli.formats.words cimport (
    Cursor,
    Word,
    after_blanks,
    blank_size,
    decoded,
    is_digit,
    lowered,
    next_blank,
    size_of,
    stripped,
    word_in,
)

import re

from pfmtrlp_cli.base.errors import quoted
from pfmtrlp_cli.formats.lp_sections import FIRST_WORDS, HEADINGS

cdef enum:
    END_MARK = 0x1A  # with which DOS ends a file
    LONGEST_KEYWORD = 15  # semi-continuous

cdef NameTable KEYWORDS = NameTable(FIRST_WORDS), SECTION_KINDS = NameTable(HEADINGS)


@cython.final
cdef class Tokens:
    """`take` makes `next` the `last`, and reads one more."""

    def __cinit__(self, Lines lines not None, sections, remarks, bint names_hold_signs):
        self.lines, self.sections, self.remarks = lines, sections, remarks
        self.names_hold_signs, self.rest = names_hold_signs, word_in(b"")
        self.next.kind, self.next.word = SECTION, self.rest
        self.take()
        self.last = self.next

    cdef int take(self) except -1:
        self.last = self.next
        while True:
            self.rest.start = after_blanks(self.rest.start, self.rest.end)
            if size_of(self.rest):
                return (self.may_start_with_label and read_label(self)) or read_token(self)
            if not self.lines.advance():
                return found(self, END_OF_FILE, self.rest, self.rest.end)
            self.rest, self.may_start_with_label = without_comment(self.lines.line), True
            if (self.shows_every_line or starts_with_keyword(self.rest)) and read_heading(self):
                return True

    cdef int doubt_hyphens(self) except -1:
        """`unit-1` may be meant as a name, and so may `gas-north` if other signs have blanks."""
        if self.hyphenated.line and (self.has_spaced_sign or self.has_numbered_hyphen):
            word = quoted(decoded(self.hyphenated.word))
            message = f"the - in {word} is read as a minus; if it is part of a name, write _"
            self.remarks.warn(self.hyphenated.line, message)
        return 0


cdef inline bint found(Tokens tokens, Kind kind, Word word, Cursor end) noexcept:
    tokens.next = Token(kind, word, tokens.lines.number)
    tokens.rest.start = end
    return True


cdef inline bint holds(Word word, unsigned char byte) noexcept:
    return memchr(word.start, byte, size_of(word)) != NULL


cdef inline Word without_comment(Word line) noexcept:
    cdef Cursor end = <Cursor>memchr(line.start, c'\\', size_of(line))
    if end == NULL:
        end = line.end
    while end > line.start and (end - 1)[0] == END_MARK:
        end -= 1
    return Word(line.start, end)


cdef bint starts_with_keyword(Word line) noexcept:
    cdef unsigned char[LONGEST_KEYWORD + 1] first
    cdef Cursor at = after_blanks(line.start, line.end)
    cdef int size = 0
    if not c'a' <= lowered(at[0]) <= c'z':
        return False
    while at < line.end and at[0] not in (c':', END_MARK) and not blank_size(at):
        if size == LONGEST_KEYWORD:
            return False
        first[size] = lowered(at[0])
        size, at = size + 1, at + 1
    return KEYWORDS.has(Word(&first[0], &first[size]))


cdef int read_heading(Tokens tokens) except -1:
    """Whether the line starts a section. That is for `Sections` to say."""
    rest = tokens.sections.start(
        tokens.lines.number,
        decoded(tokens.rest),
        after_operator=tokens.last.kind in (SIGN, RELATION),
        after_number=tokens.last.kind == NUMBER,
    )
    tokens.shows_every_line = tokens.sections.awaits_first_row
    if rest is None:
        return False
    cdef bytes kind = tokens.sections.current.encode()
    cdef int k = SECTION_KINDS.find(word_in(kind))
    if k < 0:
        raise ValueError(f"unknown kind of section: {kind}")
    tokens.rest = stripped(tokens.rest)
    cdef Py_ssize_t left = min(len(rest.encode()), size_of(tokens.rest))
    return found(tokens, SECTION, SECTION_KINDS.entries[k].word, tokens.rest.end - left)


cdef int read_label(Tokens tokens) except -1:
    tokens.may_start_with_label = False
    if not holds(tokens.rest, c':'):
        return False
    cdef Word label = Word(tokens.rest.start, after_label(tokens.rest.start, tokens.rest.end))
    cdef Cursor end = after_colon(label.end, tokens.rest.end)
    if not size_of(label) or end == label.end or has_open_bracket(label):
        return False
    return found(tokens, LABEL, label, end)


cdef int read_token(Tokens tokens) except -1:
    cdef Cursor end, at = tokens.rest.start
    if at[0] in b"+-" and at[1] != c'>':
        tokens.has_spaced_sign |= at[1] == c' '
        return found(tokens, SIGN, Word(at, at + 1), at + 1)
    if at[0] in b"<>":
        return found(tokens, RELATION, relation(at[0]), at + 1 + (at[1] == c'='))
    if at[0] == c'=':
        return found(tokens, RELATION, relation(at[1]), at + 1 + (at[1] in b"<>="))
    end = after_number(at)
    if end > at:
        return found(tokens, NUMBER, Word(at, end), after_times(end, tokens.rest.end))
    if tokens.names_hold_signs:
        end = after_spaced_name(at, tokens.rest.end)
    else:
        end = after_name(at, tokens.rest.end)
    if end > at:
        return read_name(tokens, Word(at, end))
    word = decoded(Word(at, next_blank(at, tokens.rest.end)))
    raise tokens.remarks.error(tokens.lines.number, complaint(word))


cdef inline Word relation(unsigned char sign) noexcept:
    cdef Cursor start = b"="
    if sign == c'<':
        start = b"<="
    elif sign == c'>':
        start = b">="
    return Word(start, start + 1 + (start[0] != c'='))


cdef int read_name(Tokens tokens, Word name) except -1:
    cdef Cursor end = after_colon(name.end, tokens.rest.end)
    cdef Kind kind = NAME if end == name.end else LABEL
    if kind == NAME and name.start[0] == c'(':
        if holds(name, c'+') or holds(name, c'-') or has_open_bracket(name):
            message = "the LP format has no brackets; multiply them out"
            raise tokens.remarks.error(tokens.lines.number, message)
    if end[0] in b"+-" and holds(name, c'(') and has_open_bracket(name):
        message = f"the bracket in the name {quoted(decoded(name))} is not closed"
        raise tokens.remarks.error(tokens.lines.number, message)
    if kind == NAME and end[0] == c'-':
        note_hyphen(tokens, name)
    return found(tokens, kind, name, end)


cdef void note_hyphen(Tokens tokens, Word name) noexcept:
    cdef Cursor after = name.end + 1
    cdef Cursor at = after
    if after == tokens.rest.end or blank_size(after):
        return
    while is_digit(at[0]):
        at += 1
    tokens.has_numbered_hyphen |= at == tokens.rest.end or blank_size(at) > 0
    if not tokens.hyphenated.line:
        name.end = next_blank(after, tokens.rest.end)
        tokens.hyphenated = Token(NAME, name, tokens.lines.number)


cdef str complaint(str word):
    if word[0] in "[]^*":
        return "this is a quadratic term; only linear programs can be read"
    if word.startswith("->"):
        return "this is an indicator constraint; only linear programs can be read"
    if re.match(r"[0-9]*[,.]", word):
        return f"{quoted(word)} is not a number; write a decimal point, and no separators"
    if word.startswith(("/*", "//")):
        return f"a comment in the LP format starts with \\, not with {word[:2]}"
    if word[0] == "/":
        return "the LP format has no division; write the coefficient as a decimal"
    if word[0] == ";":
        return "CPLEX's LP format has no ';'; if this is lp_solve's, export the model as MPS"
    return f"{quoted(word)} is not a name, a number or an operator"
