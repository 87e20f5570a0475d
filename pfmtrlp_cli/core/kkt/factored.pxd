cimport cython

from pfmtrlp_cli.core.kkt.forms cimport KktForm
from pfmtrlp_cli.core.kkt.system cimport KktSystem
from pfmtrlp_cli.core.ldl.supernodal cimport Ldl
from pfmtrlp_cli.core.sparse cimport Matrix
from pfmtrlp_cli.core.watch cimport Watch


@cython.final
cdef class Factored(KktSystem):
    cdef readonly Ldl ldl
    cdef Matrix B  # the columns that are eliminated first, with pivots for rows; the kept are empty
    cdef double* diagonal
    cdef double* work


cdef Factored new_factored(Matrix A, KktForm form, Watch watch)
