"""The tokens of a file in CPLEX's LP format: sections, labels, names, numbers and operators."""

cimport cython
from libc.string cimport memchr

from pfmtrlp_cli.formats.lp_words cimport (
    GUROBI,
    PLAIN,
    SCIP,
    Dialect,
    after_colon,
    after_label,
    after_name,
    after_number,
    after_times,
    has_open_bracket,
    holds,
    is_spaced_name,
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

    def __cinit__(self, Lines lines not None, sections, remarks, Dialect dialect):
        self.lines, self.sections, self.remarks = lines, sections, remarks
        self.dialect, self.rest = dialect, word_in(b"")
        self.next.kind, self.next.word = SECTION, self.rest
        self.take()
        self.last = self.next

    cdef int take(self) except -1:
        self.last = self.next
        while True:
            self.rest.start = after_blanks(self.rest.start, self.rest.end)
            if size_of(self.rest):
                if self.dialect != PLAIN:
                    return read_word(self)
                return (self.may_start_with_label and read_label(self)) or read_token(self)
            if not self.lines.advance():
                return found(self, END_OF_FILE, self.rest, self.rest.end)
            self.rest, self.may_start_with_label = without_comment(self, self.lines.line), True
            if (self.shows_every_line or starts_with_keyword(self.rest)) and read_heading(self):
                return True

    cdef int doubt_signs(self) except -1:
        """`unit-1` may be meant as a name, and so may `gas-north` if other signs have blanks."""
        if self.hyphenated.line and (self.has_spaced_sign or self.has_numbered_hyphen):
            word = quoted(decoded(self.hyphenated.word))
            message = f"the - in {word} is read as a minus; if it is part of a name, write _"
            self.remarks.warn(self.hyphenated.line, message)
        if self.dialect == SCIP and self.lone_sign_line and self.has_signed_number:
            message = "SCIP writes no sign alone; if this one is part of a name, write _"
            self.remarks.warn(self.lone_sign_line, message)
        return 0


cdef inline bint found(Tokens tokens, Kind kind, Word word, Cursor end) noexcept:
    tokens.next = Token(kind, word, tokens.lines.number)
    tokens.rest.start = end
    return True


cdef inline Word without_comment(Tokens tokens, Word line) except *:
    cdef Cursor end = <Cursor>memchr(line.start, c'\\', size_of(line))
    if end == NULL:
        end = line.end
    elif tokens.dialect != PLAIN and end > line.start:
        end = spaced_comment(tokens, line)
    while end > line.start and (end - 1)[0] == END_MARK:
        end -= 1
    return Word(line.start, end)


cdef Cursor spaced_comment(Tokens tokens, Word line) except NULL:
    """Where a comment starts, if a backslash within a word is part of a name."""
    cdef Cursor at = after_blanks(line.start, line.end)
    while at < line.end and at[0] != c'\\':
        at = after_blanks(next_blank(at, line.end), line.end)
    if next_blank(at, line.end) > at + 1:
        message = "a word that starts with \\ is read as a comment, and not as a name"
        tokens.remarks.warn(tokens.lines.number, message)
    return at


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


cdef int read_word(Tokens tokens) except -1:
    """The next token where only a blank ends a name, as in unit-1, Na+, A->B or 3pg."""
    cdef Cursor at = tokens.rest.start
    cdef bint is_signed = at[0] in b"+-"
    cdef Cursor end = after_number(at + is_signed)
    if end < tokens.rest.end and not blank_size(end):
        return read_other_word(tokens, Word(at, next_blank(end, tokens.rest.end)))
    if not is_signed:
        return found(tokens, NUMBER, Word(at, end), after_lone_times(end, tokens.rest.end))
    if end > at + 1:
        tokens.has_signed_number |= at[0] == c'+'
    elif not tokens.lone_sign_line:
        tokens.lone_sign_line = tokens.lines.number
    return found(tokens, SIGN, Word(at, at + 1), at + 1)


cdef int read_other_word(Tokens tokens, Word word) except -1:
    """One that is neither a number nor a sign."""
    cdef Cursor colon = word.end - 1
    if tokens.dialect == GUROBI and holds(word, c':'):  # it writes none in a name
        colon = <Cursor>memchr(word.start, c':', size_of(word))
    if colon > word.start and colon[0] == c':':
        return found(tokens, LABEL, Word(word.start, colon), colon + 1)
    cdef bint follows_name = tokens.last.kind == NAME and tokens.last.line == tokens.lines.number
    if not is_spaced_name(word) or (follows_name and word.start[0] in b"<>="):
        return read_token(tokens)
    colon = after_colon(word.end, tokens.rest.end)
    return found(tokens, NAME if colon == word.end else LABEL, word, colon)


cdef inline Cursor after_lone_times(Cursor start, Cursor end) noexcept:
    cdef Cursor at = after_times(start, end)
    return at if at > start and blank_size(at) else start


cdef int read_token(Tokens tokens) except -1:
    cdef Cursor end, at = tokens.rest.start
    if at[0] in b"+-" and at[1] != c'>':
        tokens.has_spaced_sign |= at[1] == c' ' or tokens.last.kind == NAME and (at - 1)[0] == c' '
        return found(tokens, SIGN, Word(at, at + 1), at + 1)
    if at[0] in b"<>":
        return found(tokens, RELATION, relation(at[0]), at + 1 + (at[1] == c'='))
    if at[0] == c'=':
        return found(tokens, RELATION, relation(at[1]), at + 1 + (at[1] in b"<>="))
    end = after_number(at)
    if end > at:
        return found(tokens, NUMBER, Word(at, end), after_times(end, tokens.rest.end))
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
    if kind == NAME and end[0] in b"+-":
        refuse_sign_in_name(tokens, name)
        if end[0] == c'-':
            note_hyphen(tokens, name)
    return found(tokens, kind, name, end)


cdef int refuse_sign_in_name(Tokens tokens, Word name) except -1:
    """The arrow in A->B is no operator, nor is the first sign in `Na+ + x` or `Cl- <= 3`."""
    cdef Cursor end = next_blank(name.end, tokens.rest.end)
    cdef Cursor following = after_blanks(end, tokens.rest.end)
    cdef bint is_arrow = name.end[0] == c'-' and name.end[1] == c'>'
    cdef bint is_suffix = end == name.end + 1 and following[0] in b"+-<>="
    if is_suffix and name.end[0] == c'+' and following[0] == c'-' and is_digit(following[1]):
        return 0  # x+ -2 y
    if is_arrow or is_suffix:
        word = quoted(decoded(Word(name.start, end)))
        message = f"{word} is no name, since only Gurobi's and SCIP's may hold signs; rename it"
        raise tokens.remarks.error(tokens.lines.number, message)
    return 0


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
