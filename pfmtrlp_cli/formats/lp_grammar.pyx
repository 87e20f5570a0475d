"""The grammar of CPLEX's LP format."""

cimport cython
from libc.math cimport INFINITY, NAN, copysign, fabs, isfinite

from pfmtrlp_cli.formats.lp_model cimport Ends, LpModel
from pfmtrlp_cli.formats.lp_tokens cimport (
    END_OF_FILE,
    LABEL,
    NAME,
    NUMBER,
    RELATION,
    SECTION,
    SIGN,
    Kind,
    Token,
    Tokens,
)
from pfmtrlp_cli.formats.lp_words cimport GUROBI, PLAIN, Dialect
from pfmtrlp_cli.formats.text_lines cimport Lines
from pfmtrlp_cli.formats.words cimport Word, decoded, read_decimal, spells

from pfmtrlp_cli.base.errors import did_you_mean, quoted
from pfmtrlp_cli.formats.lp_sections import Sections
from pfmtrlp_cli.formats.remarks import RELAXED
from pfmtrlp_cli.model import problem

# Negating a relation mirrors it.
cdef enum:
    AT_MOST = -1
    EQUAL = 0
    AT_LEAST = 1

cdef double NO_BOUND = problem.INFINITY
NOT_LINEAR = {
    "semi": "semi-continuous columns",
    "sos": "special ordered sets",
    "other": "general constraints, cuts or a piecewise linear objective",
}
USUAL_HEADINGS = "Subject To", "Bounds", "Generals", "Binaries", "End"
LONE_NUMBER = "a number alone is read as a constant, though Gurobi takes it for a column's name"
NEEDS_BLANKS = "; in a file by Gurobi or SCIP, blanks must part names, numbers and operators"


@cython.final
cdef class Parser:
    cdef object remarks
    cdef LpModel model
    cdef Tokens tokens
    cdef bint is_by_cbc

    def __cinit__(self, text, remarks, Dialect dialect, *, bint is_by_cbc):
        self.remarks, self.is_by_cbc = remarks, is_by_cbc
        self.model = LpModel(remarks, dialect != PLAIN)
        sections = Sections(text, self.model.columns.table, indents_names=dialect != PLAIN)
        self.tokens = Tokens(<Lines?>text.lines(), sections, remarks, dialect)

    def read(self):
        if not self.sees(SECTION):
            message = "an LP file starts with Minimize or Maximize; a comment starts with \\"
            raise self.error(message)
        while True:
            section = decoded(self.expect(SECTION, "+, - or a new section"))
            if section == "end":
                break
            if section in ("minimize", "maximize"):
                self.label()
                self.model.maximize = section == "maximize"
                self.model.end_objective(self.expression(False, False))
            else:
                self.statements(section)
        if not self.sees(END_OF_FILE):
            raise self.error("the file goes on after End")
        self.tokens.doubt_signs()

    def problem(self, name, *, bint is_by_or_tools):
        return self.model.problem(name, is_by_or_tools)

    cdef int statements(self, str section) except -1:
        cdef bint has_rows = section == "constraints", has_bounds = section == "bounds"
        cdef int column
        while not (self.sees(SECTION) or self.sees(END_OF_FILE)):
            if has_rows:
                self.row()
            elif has_bounds:
                self.bound()
            elif section in NOT_LINEAR:
                what = NOT_LINEAR[section]
                raise self.error(f"this section holds {what}; only linear programs can be read")
            else:
                column = self.declared_column()
                if section == "binary":
                    self.model.binary.append(column)
                self.remarks.warn(self.tokens.last.line, RELAXED)
        return 0

    cdef int row(self) except -1:
        """`sum ≤ b`, `b ≤ sum`, or `a ≤ sum ≤ b`, with any relation."""
        cdef Py_ssize_t line = self.tokens.next.line
        cdef str label = self.label()
        cdef Ends ends = Ends(-INFINITY, INFINITY)
        cdef bint is_empty = self.sees(RELATION)
        cdef double left, constant = self.expression(True, False)
        cdef Token first = self.tokens.last
        cdef int relation = self.relation()
        if self.model.has_terms() or is_empty:
            limit(&ends, relation, self.value(False))
        else:
            left = constant
            if self.sees_end_of_row():
                raise self.unexpected("a number or a name")
            constant = self.expression(True, not label)
            if not label and self.starts_a_line() and (self.sees(SIGN) or self.sees(RELATION)):
                message = "this may be a new row, or go on from the last; give the rows labels"
                raise self.error(message)
            if first.kind == NAME and not self.model.has_terms():  # `inf <= 7` limits a column
                self.model.add_term(self.model.column(first.word), copysign(1, left))
                limit(&ends, relation, 0)
                constant = -constant
            else:
                limit(&ends, -relation, left)
                self.second_limit(&ends, -relation, False)
        if not self.starts_a_line() and not self.sees_end_of_row():
            raise self.unexpected("the end of the row; only a number may follow the relation")
        if not isfinite(constant):
            raise self.remarks.error(line, "this row has no column, and an infinite constant")
        return self.model.end_row(line, label, Ends(ends.lower - constant, ends.upper - constant))

    cdef int bound(self) except -1:
        cdef Py_ssize_t line = self.tokens.next.line
        cdef Ends ends = Ends(NAN, NAN)
        cdef int column, relation
        cdef double value
        if not self.sees(NAME) or self.sees_infinity():
            value = self.value(True)
            relation = -self.relation()
            limit(&ends, relation, value)
            column = self.declared_column()
            self.second_limit(&ends, relation, True)
            return self.model.set_bounds(line, column, ends)
        column = self.declared_column()
        if self.sees(NAME) and spells(self.tokens.next.word, b"free"):
            self.tokens.take()
            # CBC, and so python-mip, writes "x <= 4" and then "x Free" for x between −∞ and 4.
            ends = Ends(-INFINITY, NAN if self.is_by_cbc else INFINITY)
        else:
            relation = self.relation()
            limit(&ends, relation, self.value(True))
        return self.model.set_bounds(line, column, ends)

    cdef int second_limit(self, Ends* ends, int first, bint is_bound) except -1:
        if self.sees(RELATION):
            if first == EQUAL or relation_in(self.tokens.next.word) != -first:
                raise self.error("a range needs <= twice, or >= twice")
            self.tokens.take()
            limit(ends, -first, self.value(is_bound))
        return 0

    cdef double expression(self, bint may_be_infinite, bint is_in_one_line) except? -1:
        """Add the terms to the model, and return the constant."""
        cdef double value, total, constant = 0
        cdef bint has_number, is_limit, may_be_limit
        cdef Word name
        if not (self.sees(SIGN) or self.sees(NUMBER) or self.sees(NAME)):
            return 0
        while True:
            value, is_limit = self.sign(), may_be_infinite and not self.model.has_terms()
            has_number = self.sees(NUMBER)
            if has_number:
                value *= self.number()
            if has_number and (not self.sees(NAME) or (is_in_one_line and self.starts_a_line())):
                constant += value
                total = 0 if is_limit else constant
                if self.tokens.dialect == GUROBI:
                    self.remarks.warn(self.tokens.last.line, LONE_NUMBER)
            else:
                may_be_limit = is_limit and not has_number and self.sees_infinity()
                name = self.expect(NAME, "a number or a name")
                if may_be_limit and (is_in_one_line or not self.sees(SIGN)):
                    return value * INFINITY
                total = self.model.add_term(self.model.column(name), value)
            if not fabs(total) < NO_BOUND or (not isfinite(constant) and self.model.has_terms()):
                raise self.remarks.error(self.tokens.last.line, "this coefficient is infinite")
            if not self.sees(SIGN) or (is_in_one_line and self.starts_a_line()):
                return constant

    cdef int declared_column(self) except -1:
        cdef int known = self.model.columns.table.count
        cdef int column = self.model.column(self.expect(NAME, "the name of a column"))
        if column == known:
            message = "a column is neither in the objective nor in a row"
            self.remarks.warn(self.tokens.last.line, message)
        return column

    cdef str label(self):
        return decoded(self.expect(LABEL, "a label")) if self.sees(LABEL) else ""

    cdef int relation(self) except -2:
        return relation_in(self.expect(RELATION, "+, -, <=, >= or ="))

    cdef int sign(self) except 0:
        cdef int sign = 1
        while self.sees(SIGN):
            sign = -sign if self.tokens.next.word.start[0] == c'-' else sign
            self.tokens.take()
        return sign

    cdef double value(self, bint is_bound) except? -1:
        """No column can stand for a bound, so there `inf` is never a column's name."""
        cdef int sign = self.sign()
        if not (self.sees_inf() if is_bound else self.sees_infinity()):
            return sign * self.number()
        self.tokens.take()
        return sign * INFINITY

    cdef double number(self) except? -1:
        cdef Word word = self.expect(NUMBER, "a number")
        cdef double value
        return value if read_decimal(word, &value) else float(decoded(word))

    cdef inline bint sees(self, Kind kind) noexcept:
        return self.tokens.next.kind == kind

    cdef inline bint sees_end_of_row(self) noexcept:
        return self.tokens.next.kind in (LABEL, SECTION, END_OF_FILE)

    cdef bint sees_inf(self) noexcept:
        cdef Word word = self.tokens.next.word
        return self.sees(NAME) and (spells(word, b"inf") or spells(word, b"infinity"))

    cdef bint sees_infinity(self) noexcept:
        return self.sees_inf() and not self.model.columns.table.has(self.tokens.next.word)

    cdef inline bint starts_a_line(self) noexcept:
        return self.tokens.next.line > self.tokens.last.line

    cdef inline Word expect(self, Kind kind, str wanted) except *:
        if not self.sees(kind):
            raise self.unexpected(wanted)
        self.tokens.take()
        return self.tokens.last.word

    cdef object error(self, str message):
        return self.remarks.error(self.tokens.next.line, message)

    cdef object unexpected(self, str wanted):
        cdef Token last = self.tokens.last
        if self.sees(END_OF_FILE):
            return self.error("the file ends without End; is it cut off?")
        word, before = decoded(self.tokens.next.word), decoded(last.word)
        may_be_heading = self.starts_a_line() and not self.sees(SECTION)
        hint = did_you_mean(word, USUAL_HEADINGS) if may_be_heading else ""
        if not hint and last.kind == NAME:
            hint = did_you_mean(before, USUAL_HEADINGS)
        if not hint and self.tokens.dialect != PLAIN and last.kind == NAME:
            hint = NEEDS_BLANKS
        found = f"the label {quoted(word)}" if self.sees(LABEL) else quoted(word)
        if self.sees(SECTION):
            found = "a new section"
        return self.error(f"found {found} after {quoted(before)}, and expected {wanted}{hint}")


cdef inline int relation_in(Word word) noexcept:
    return AT_MOST if word.start[0] == c'<' else AT_LEAST if word.start[0] == c'>' else EQUAL


cdef inline void limit(Ends* ends, int relation, double value) noexcept:
    if relation != AT_MOST:
        ends.lower = value
    if relation != AT_LEAST:
        ends.upper = value
