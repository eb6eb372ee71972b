"""The build backend: scikit-build-core, with a compiler fetched where the machine has none."""

import os
import shlex
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from scikit_build_core import build as _backend
from scikit_build_core.build import (
    build_sdist,
    get_requires_for_build_sdist,
    prepare_metadata_for_build_editable,
    prepare_metadata_for_build_wheel,
)

__all__ = [
    "build_editable",
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_editable",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
    "prepare_metadata_for_build_editable",
    "prepare_metadata_for_build_wheel",
]

Settings = dict[str, Any] | None

_FETCHED_COMPILER = "ziglang>=0.14,<0.16"
_TRIAL = "#include <optional>\n#include <thread>\nint main() { return *std::optional<int>(0); }\n"


def _succeeds(*command: str) -> bytes | None:
    try:
        return subprocess.run(command, capture_output=True, check=True, timeout=120).stdout
    except (OSError, subprocess.SubprocessError):
        return None


def _has_compiler(settings: Settings) -> bool:
    """A name on the path is not enough: macOS has a `c++` that only offers to install one."""
    chosen = os.environ.get("CMAKE_ARGS", "") + str(settings or "")
    if "CMAKE_CXX_COMPILER" in chosen or "CMAKE_TOOLCHAIN_FILE" in chosen + str([*os.environ]):
        return True
    if sys.platform == "win32":
        installer = Path(os.environ.get("PROGRAMFILES(X86)", ""), "Microsoft Visual Studio")
        tools = "Microsoft.VisualStudio.Component.VC.Tools.x86.x64"
        query = ("-products", "*", "-requires", tools, "-property", "installationPath")
        if _succeeds(str(installer / "Installer" / "vswhere.exe"), *query):
            return True
    named = shlex.split(os.environ.get("CXX", ""))
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "trial.cpp")
        source.write_text(_TRIAL)
        trial = ("-std=c++17", str(source), "-o", str(source.with_suffix(".exe")))
        commands = [named] if named else [["c++"], ["g++"], ["clang++"]]
        return any(_succeeds(*command, *trial) is not None for command in commands)


def _requirements(settings: Settings) -> list[str]:
    return [] if _has_compiler(settings) else [_FETCHED_COMPILER, "ninja>=1.11"]


def _with_compiler(settings: Settings) -> Settings:
    if _has_compiler(settings):
        return settings
    package = find_spec("ziglang")
    if package is None or package.origin is None:
        raise SystemExit(f"gomdd needs a C++17 compiler; install one, or {_FETCHED_COMPILER!r}")
    print("No C++ compiler was found, so the kernel is built with zig.", flush=True)
    zig = Path(package.origin).with_name("zig.exe" if sys.platform == "win32" else "zig")
    os.environ.pop("CXX", None)
    os.environ |= {"GOMDD_ZIG": zig.as_posix(), "CMAKE_GENERATOR": "Ninja"}
    toolchain = Path(__file__).with_name("zig.cmake").as_posix()
    return {**(settings or {}), "cmake.define.CMAKE_TOOLCHAIN_FILE": toolchain}


def get_requires_for_build_wheel(config_settings: Settings = None) -> list[str]:
    return _backend.get_requires_for_build_wheel(config_settings) + _requirements(config_settings)


def get_requires_for_build_editable(config_settings: Settings = None) -> list[str]:
    usual = _backend.get_requires_for_build_editable(config_settings)
    return usual + _requirements(config_settings)


def build_wheel(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    settings = _with_compiler(config_settings)
    return _backend.build_wheel(wheel_directory, settings, metadata_directory)


def build_editable(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    settings = _with_compiler(config_settings)
    return _backend.build_editable(wheel_directory, settings, metadata_directory)
