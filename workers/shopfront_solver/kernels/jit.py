"""How kernels are compiled and where they are cached."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs

from shopfront.shop import criteria
from shopfront_solver.kernels.helper_compiler import HelperCompiler

F = TypeVar("F", bound=Callable[..., Any])

KERNELS = Path(__file__).parent

# Without _nrt=False every call counts references to each array in its arguments, which costs far more than the call.
_OPTIONS = {"nogil": True, "_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}


def kernel(function: F) -> F:
    """Compile a helper that only other kernels call."""
    return _helper(function)


def inlined(function: F) -> F:
    """Compile a helper of an inner loop into each of its callers."""
    return _helper(function, forceinline=True)


def entry(function: F) -> F:
    """Compile a kernel that Python calls, and keep it on disk together with its helpers."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    if folder := cache_folder(Path(function.__code__.co_filename).parent):
        # numba reads this setting only here, so other users of numba in the process are not affected.
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            dispatcher.enable_caching()
        finally:
            numba.config.CACHE_DIR = usual
    return cast(F, dispatcher)


def _helper(function: F, **options: bool) -> F:
    dispatcher = numba.njit(no_cpython_wrapper=True, pipeline_class=HelperCompiler, **_OPTIONS, **options)(function)
    resolve = dispatcher.get_call_template

    def resolve_widened(arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        # numba would compile the helper again for each integer width and each constant that it is called with.
        widened = (numba.int64 if isinstance(a, numba.types.Integer) else numba.types.unliteral(a) for a in arguments)
        return resolve(tuple(widened), keywords)

    dispatcher.get_call_template = resolve_widened
    return cast(F, dispatcher)


@cache
def cache_folder(package: Path = KERNELS) -> Path | None:
    """A writable folder for a package's kernels.

    It is named after all the sources that they may use, since numba notices changes only in a function's own file.
    """
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK} {package}".encode())
    for source in [*sorted({*KERNELS.glob("*.py"), *package.glob("*.py")}), Path(criteria.__file__)]:
        digest.update(source.read_bytes())
    preferred = Path(os.environ.get("SHOPFRONT_CACHE_DIR") or platformdirs.user_cache_dir("shopfront"))
    for root in (preferred, Path(tempfile.gettempdir(), f"shopfront-cache-{os.getuid()}")):
        folder = root / f"kernels-{digest.hexdigest()[:16]}"
        try:
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            # The cache is code: in a shared temporary folder, trust only our own.
            if root == preferred or root.lstat().st_uid == os.getuid():
                folder.mkdir(exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
                return folder
        except OSError:
            continue
    return None


@inlined
def span(first: int, end: int) -> range:
    """A range between two unsigned fields. A plain one would count in uint64, which numba mixes with int64 as float."""
    return range(first, end)


@inlined
def signed(index: int) -> int:
    """An unsigned field as an ordinary integer. numba's `int` would leave it unsigned."""
    return index


@inlined
def unsigned(index: int) -> int:
    """An integer as an index for which numba drops its test for negative ones."""
    return np.uint32(index)  # type: ignore[return-value]
