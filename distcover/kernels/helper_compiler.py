"""Compile a helper only as far as the kernels that call it need.

Numba would optimise each helper and make machine code of it, and then do both again inside every
caller. That is a quarter of the time that a large kernel takes.
"""

from types import SimpleNamespace
from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Unfinished(JITCodeLibrary):  # type: ignore[misc]
    """Code that can be linked into a kernel, and cannot be run by itself."""

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class _HelperCompiler(Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        state = self.state
        state.library = _Unfinished(state.targetctx.codegen(), state.func_id.func_qualname)
        return super().define_pipelines()


#: It reaches into Numba, so any release that it has not been tried on compiles in the usual way.
HelperCompiler = _HelperCompiler if numba.version_info.short == (0, 68) else Compiler
