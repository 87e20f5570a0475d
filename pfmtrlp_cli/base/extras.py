"""The message for an optional dependency that is not installed."""

from pfmtrlp_cli.base.errors import InputError

_PACKAGES = {"peers": 'clarabel piqp "highspy[extras]"', "cluster": "distributed"}


def missing_extra(feature: str, extra: str) -> InputError:
    return InputError(
        f"{feature} needs the '{extra}' extra. Install it with\n"
        f"  pip install {_PACKAGES[extra]}\n"
        f'or, in a checkout of pfmtrlp, with\n  pip install ".[{extra}]"'
    )
