"""Prints the module `pfmtrlp_cli._built`. Meson runs it with the version and the source folder."""

import sys

from editable_loader import source_digest

print(f'VERSION = "{sys.argv[1]}"')
print(f'SOURCE_DIGEST = "{source_digest(sys.argv[2])}"')
