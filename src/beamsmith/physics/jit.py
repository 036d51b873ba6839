"""numba kernels that cost nothing until their first call, and are then cached on disk."""

import functools
import gc
import logging
import threading
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar, cast

P = ParamSpec("P")
R = TypeVar("R")

# Sums may be reordered and fused, which lets loops vectorise. NaN and inf keep their meaning.
_FAST_MATH = {"contract", "reassoc", "nsz", "arcp"}
_lock = threading.RLock()


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a function with numba at its first call. It runs without the GIL."""
    return cast(Callable[P, R], _Kernel(function, inline=False))


def inlined(function: Callable[P, R]) -> Callable[P, R]:
    """A kernel that is pasted into its callers, so that a loop around it can vectorise."""
    return cast(Callable[P, R], _Kernel(function, inline=True))


class _Kernel:
    """Stands in for a numba dispatcher, because importing numba takes half a second."""

    def __init__(self, function: Callable[..., Any], inline: bool) -> None:
        functools.update_wrapper(self, function)
        self._function = function
        self._inline = inline
        self._dispatcher: Any = None
        self._callee: Any = None

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return (self._dispatcher or self.dispatcher())(*args, **kwargs)

    def dispatcher(self) -> Any:
        """The numba function that Python calls."""
        with _lock:
            if self._dispatcher is None:
                try:
                    self._dispatcher = self._wrap(cache=True)
                except RuntimeError:  # neither the install nor the user's cache folder is writable
                    self._dispatcher = self._wrap()
        return self._dispatcher

    def callee(self) -> Any:
        """The numba function that other kernels call.

        A helper is compiled without an entry for Python, which can take longer than its body.
        Other kernels tend to be called from both sides, and are compiled once for both.
        """
        if not (self._inline or self._function.__name__.startswith("_")):
            return self.dispatcher()
        with _lock:
            if self._callee is None:
                self._callee = self._wrap(no_cpython_wrapper=True)
        return self._callee

    def _wrap(self, **options: bool) -> Any:
        import numba

        _prepare_numba()
        dispatcher: Any = numba.njit(
            nogil=True,
            no_cfunc_wrapper=True,
            fastmath=_FAST_MATH,
            error_model="numpy",
            forceinline=self._inline,
            **options,
        )(self._function)
        # numba would compile a copy for each constant argument that another kernel passes.
        typed = dispatcher.get_call_template
        dispatcher.get_call_template = lambda args, keywords: typed(
            tuple(map(numba.types.unliteral, args)), keywords
        )
        return dispatcher


@functools.cache
def _prepare_numba() -> None:
    """Let kernels call kernels, and listen for their compiling."""
    from numba import typeof
    from numba.core import event
    from numba.extending import typeof_impl

    class Compiling(event.Listener):
        """Tells the user once, and rests the garbage collector, which would add a tenth."""

        announced = False
        paused_for: Any = None

        def on_start(self, started: Any) -> None:
            if not (started.data["dispatcher"].py_func.__module__ or "").startswith("beamsmith."):
                return
            if not self.announced:
                self.announced = True
                logging.getLogger("beamsmith").warning(
                    "beamsmith is compiling its kernels; later runs load them from disk."
                )
            if gc.isenabled():
                self.paused_for = started.data
                gc.disable()

        def on_end(self, ended: Any) -> None:
            if ended.data is self.paused_for:
                self.paused_for = None
                gc.enable()

    typeof_impl.register(_Kernel)(lambda called, _: typeof(called.callee()))
    event.register("numba:compile", Compiling())
