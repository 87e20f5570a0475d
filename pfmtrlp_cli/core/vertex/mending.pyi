from pfmtrlp_cli.core.lp import Lp
from pfmtrlp_cli.core.watch import Watch
from pfmtrlp_cli.model.arrays import Places

def mended(lp: Lp, places: Places, watch: Watch, most_steps: int) -> tuple[Places, int, bool]: ...
