from pfmtrlp_cli.core.kkt.system cimport KktSystem
from pfmtrlp_cli.core.sparse cimport Matrix
from pfmtrlp_cli.core.watch cimport Watch


cpdef KktSystem kkt_system(Matrix A, Watch watch)
