"""The build backend: meson-python's, with a C compiler for machines that have none, and with an
editable install that outlives the build's own environment.
"""

import os
import shlex
import shutil
import sys
import sysconfig
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import mesonpy
from editable_wheel import replace_loader

Config = dict[str, Any] | None


def get_requires_for_build_wheel(config_settings: Config = None) -> list[str]:
    compiler = [] if _has_compiler() else ["ziglang"]
    return mesonpy.get_requires_for_build_wheel(config_settings) + compiler


get_requires_for_build_editable = get_requires_for_build_sdist = get_requires_for_build_wheel


def build_sdist(sdist_directory: str, config_settings: Config = None) -> str:
    _find_tools()
    return mesonpy.build_sdist(sdist_directory, config_settings)


def build_wheel(
    wheel_directory: str, config_settings: Config = None, metadata_directory: str | None = None
) -> str:
    _find_tools()
    return mesonpy.build_wheel(wheel_directory, config_settings, metadata_directory)


def build_editable(
    wheel_directory: str, config_settings: Config = None, metadata_directory: str | None = None
) -> str:
    _find_tools()
    config = dict(config_settings or {})
    default = f"build/cp{sys.version_info.major}{sys.version_info.minor}"
    build = Path(config.setdefault("build-dir", default)).resolve()
    (build / "_built.py").unlink(missing_ok=True)  # its digest covers files that Meson does not see
    name = mesonpy.build_editable(wheel_directory, config, metadata_directory)
    replace_loader(Path(wheel_directory, name), Path.cwd(), build)
    return name


def _has_compiler() -> bool:
    """On Windows, Meson finds Visual Studio's without the PATH."""
    on_path = any(map(shutil.which, ("cc", "gcc", "clang")))
    return on_path or bool(os.environ.get("CC")) or sys.platform == "win32"


def _find_tools() -> None:
    """Those of an environment that is not activated, and Zig's compiler if there is no other."""
    folders = [os.environ.get("PATH", os.defpath), sysconfig.get_path("scripts")]
    if Path(mesonpy.__file__).is_relative_to(sysconfig.get_path("purelib")):
        folders.reverse()  # the build is not isolated, and another Cython would not see our SciPy
    os.environ["PATH"] = os.pathsep.join(folders)
    if not _has_compiler() and (package := find_spec("ziglang")) and package.origin:
        zig = shlex.quote(str(Path(package.origin).with_name("zig")))
        os.environ["CC"] = f"{zig} cc -mcpu=baseline"  # or it builds for this processor alone
        os.environ.setdefault("AR", f"{zig} ar")
