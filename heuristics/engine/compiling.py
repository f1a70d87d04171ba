"""How Numba is made to compile less, and on two cores."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from numba.core import event
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from .options import usable_cores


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
    """Numba would optimise a function and make machine code of it, and again in each caller."""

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


def warm_up_both(first: Callable[[], None], second: Callable[[], None]) -> None:
    """If the first has to compile, another process meanwhile fills the cache for the second.

    Numba compiles under one lock, so a thread would not do.
    """
    helpers: list[subprocess.Popen[bytes]] = []
    code = f"import sys; sys.path[:] = {[*map(str, sys.path)]!r}; "
    code += f"from {second.__module__} import {second.__name__} as warm_up; warm_up()"

    def start_helper() -> None:
        if not helpers and usable_cores() > 1 and sys.executable:
            quiet: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
            helpers.append(
                stack.enter_context(subprocess.Popen([sys.executable, "-c", code], **quiet))
            )
            stack.callback(helpers[0].kill)  # for Ctrl-C

    with ExitStack() as stack, on_compiling(start_helper):
        first()
        for helper in helpers:
            helper.wait()
    second()
