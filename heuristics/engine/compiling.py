"""How Numba is made to compile less, and on two cores."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from numba.core import event, typed_passes, untyped_passes
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import CompilerBase
from numba.core.compiler_machinery import PassManager

from .options import core_count

# Numba's other passes are for closures, exceptions, array expressions and constants as types.
_PASSES = (
    untyped_passes.TranslateByteCode,
    untyped_passes.FixupArgs,
    untyped_passes.IRProcessing,
    untyped_passes.GenericRewrites,
    untyped_passes.ReconstructSSA,
    typed_passes.NopythonTypeInference,
    typed_passes.PreLowerStripPhis,
    typed_passes.IRLegalization,
    typed_passes.NativeLowering,
    typed_passes.NoPythonBackend,
)


class KernelCompiler(CompilerBase):  # type: ignore[misc]
    """Takes only the passes that plain loops over arrays need."""

    def define_pipelines(self) -> list[PassManager]:
        passes = PassManager("kernel")
        for each in _PASSES:
            passes.add_pass(each)
        passes.finalize()
        return [passes]

    def compile_extra(self, function: Any) -> Any:
        with _remembering_signatures(self.state.typingctx):
            return super().compile_extra(function)


_signatures: dict[Any, Any] = {}


@contextmanager
def _remembering_signatures(typing: Any) -> Iterator[None]:
    """For each `+` and `[]`, Numba would try dozens of templates anew. It holds its lock here."""
    resolve = typing.resolve_function_type

    def remembered(function: Any, given: Any, named: Any) -> Any:
        call = function, tuple(given), tuple(dict(named).items())
        if call not in _signatures:
            _signatures[call] = resolve(function, given, named)
        return _signatures[call]

    typing.resolve_function_type = remembered
    try:
        yield
    finally:
        typing.resolve_function_type = resolve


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


class StepCompiler(KernelCompiler):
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
