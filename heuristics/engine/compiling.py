"""How Numba is made to compile less, and on two cores."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from numba.core import event
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from .options import core_count


class _OnlyLinked(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()
        for module, linkage in (
            (self._shared_module, "linkonce_odr"),
            (self._final_module, "available_externally"),  # for which no code is made
        ):
            for function in module.functions:
                if not function.is_declaration:
                    function.linkage = linkage


class InliningCompiler(Compiler):  # type: ignore[misc]
    """Numba would optimise a function and make machine code of it, and again in each caller.

    That makes the first run of a greedy method take twice as long, as the decoder's steps are many.
    """

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _OnlyLinked(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


@contextmanager
def on_compiling(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` whenever one of our functions is compiled rather than loaded from the cache."""
    package = __name__.rsplit(".", 2)[0]

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, started: Any) -> None:
            if started.data["dispatcher"].py_func.__module__.startswith(package):
                notify()

        def on_end(self, _: Any) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield


def on_two_cores(first: Callable[[], None], second: str) -> None:
    """If `first` has to compile, another process meanwhile runs the code `second`.

    That fills Numba's cache. Numba compiles under one lock, so a thread would not do.
    """
    helpers: list[subprocess.Popen[bytes]] = []
    command = [
        sys.executable,
        "-c",
        f"import sys; sys.path[:] = {[*map(str, sys.path)]!r}; {second}",
    ]
    quiet = subprocess.DEVNULL

    def start_helper() -> None:
        if not helpers and core_count() > 1 and sys.executable:
            helper = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)
            helpers.append(stack.enter_context(helper))
            stack.callback(helper.kill)  # for Ctrl-C

    with ExitStack() as stack, on_compiling(start_helper):
        first()
        for helper in helpers:
            helper.wait()
