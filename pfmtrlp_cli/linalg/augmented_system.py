"""The linear system of every interior-point iteration here."""

from pfmtrlp_cli.linalg.choice import choose_form, steadier_form
from pfmtrlp_cli.linalg.forms import Form
from pfmtrlp_cli.linalg.kernels import Rows
from pfmtrlp_cli.model.arrays import Vector

# A few rounding errors: the least relative change that a diagonal entry can notice.
_SMALLEST_BOOST = 1e-15
# A matrix that fails with its diagonal doubled holds NaN or infinity.
_LARGEST_BOOST = 1.0
# Gives an empty row a pivot, and is lost in any other.
_EMPTY_ROW_PIVOT = 1e-30


class AugmentedSystem:
    """Solves, for one A and changing d > 0 and e > 0,

        Aᵀy − x/d = g
        Ax  + e∘y = r

    `solve_pair(g, r, x)` fills in x and returns y. `solve(r)` returns y for g = 0, which solves
    the normal equations (A D Aᵀ + E) y = r.

    A need not have full rank. The diagonal of the normal equations is multiplied by 1 + boost,
    and when a pivot fails, the boost rises tenfold until none does.
    """

    def __init__(self, At: Rows, boost: float = 0.0, *, primal_only: bool = False) -> None:
        """`primal_only` is for a method that is defined on the factor of A D Aᵀ."""
        self.At, self.A = At, At.transposed()
        self.boost = self._first_boost = boost
        self._use(choose_form(self.A, At, primal_only=primal_only))
        self._may_switch = True

    def switch_to_steadier_form(self) -> bool:
        """False if there is none. Otherwise, `factor` must be called again."""
        form = steadier_form(self.A, self.At, self.form) if self._may_switch else None
        self._may_switch = False
        if form:
            self._use(form)
            self.boost = self._first_boost
        return form is not None

    def factor(self, d: Vector, e: Vector | float = _EMPTY_ROW_PIVOT) -> None:
        """Raises FloatingPointError if the matrix is not finite."""
        while not self.form.factor(d, e, self.boost):
            self.boost = max(10 * self.boost, self.form.least_boost * 10, _SMALLEST_BOOST)
            if self.boost > _LARGEST_BOOST:
                raise FloatingPointError("the Newton system cannot be factored")

    def _use(self, form: Form) -> None:
        self.form, self.solve, self.solve_pair = form, form.solve, form.solve_pair
