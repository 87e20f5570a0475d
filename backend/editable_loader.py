"""Imports pfmtrlp_cli from a checkout, and its compiled modules from the build folder.

A compiled module is never older than its source. It is built again on import if the build tools
are still there, and otherwise the import is refused.

Every Python that starts in the environment loads this file, so its imports wait until needed.
"""

import os
import sys

PACKAGE = "pfmtrlp_cli"
_ADVICE = "run 'make' or 'pip install -e .' in {} again"


def install(source, build, tools, variables):
    """`tools` are the paths of ninja and cython, and `variables` led the first build to them."""
    sys.meta_path.insert(0, _Finder(source, build, tools, variables))


def source_digest(source):
    """Of everything that goes into the compiled modules. It is the same on every platform."""
    import hashlib
    from pathlib import Path

    root, digest = Path(source), hashlib.sha256()
    files = [root / "meson.build", root / "meson.options", *root.glob(f"{PACKAGE}/**/*.p[xy][dix]")]
    for file in sorted(files, key=Path.as_posix):
        if file.suffix != ".pyi":
            digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]


class _Finder:
    def __init__(self, source, build, tools, variables):
        self._source, self._build, self._tools = source, build, tools
        self._variables = variables
        self._files = {}

    def find_spec(self, name, path=None, target=None):
        if name == PACKAGE and not self._files:
            self._bring_up_to_date()
            self._files = self._built_files()
            self._files[PACKAGE] = os.path.join(self._source, PACKAGE, "__init__.py")
        if name not in self._files:
            return None
        from importlib.util import spec_from_file_location

        return spec_from_file_location(name, self._files[name])

    def _bring_up_to_date(self):
        has_tools = sys.platform != "win32" and all(map(os.path.exists, self._tools))
        if has_tools and os.access(self._build, os.W_OK):
            self._rebuild()
        elif source_digest(self._source) not in self._record():
            advice = _ADVICE.format(self._source)
            raise ImportError(f"the compiled modules of {PACKAGE} are out of date; {advice}")

    def _record(self):
        try:
            with open(os.path.join(self._build, "_built.py"), encoding="ascii") as file:
                return file.read()
        except FileNotFoundError:
            return ""

    def _rebuild(self):
        """Of many processes that start at once, one builds and the others wait."""
        import fcntl
        from subprocess import DEVNULL, PIPE, STDOUT, Popen

        streams = {"stdin": DEVNULL, "stdout": PIPE, "stderr": STDOUT}
        environment = os.environ | self._variables
        with open(os.path.join(self._build, "import.lock"), "w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            with Popen(self._tools[:1], cwd=self._build, env=environment, **streams) as ninja:
                output = ninja.stdout.readline()
                if not output.startswith(b"ninja:"):
                    print(f"Compiling what has changed in {PACKAGE} ...", file=sys.stderr)
                output += ninja.stdout.read()
        if ninja.returncode:
            raise ImportError(
                f"{PACKAGE} could not be built again:\n{output.decode(errors='replace')}\n"
                f"If no source is at fault, {_ADVICE.format(self._source)}"
            )

    def _built_files(self):
        """By module name."""
        import json

        with open(os.path.join(self._build, "meson-info", "intro-install_plan.json"), "rb") as file:
            targets = json.load(file)["targets"]
        files = {}
        for file, target in targets.items():
            _, *packages, name = target["destination"].replace("\\", "/").split("/")
            if name.endswith((".py", ".so", ".pyd")):
                files[".".join([*packages, name.partition(".")[0]])] = file
        return files
