"""Numba's compiler without the work that kernels do not need.

Numba optimises every function three times and makes machine code of it, and then does the same to
the copy in each caller. Here a kernel is optimised once, together with all that it calls.

This leans on private parts of Numba. Where one is missing, only the time that it saves is lost.
"""

import gc
from typing import Any

from llvmlite import binding
from numba.core import codegen, compiler

_LIBRARY_PARTS = (
    "_ensure_finalized",
    "_finalize_final_module",
    "_get_module_for_linking",
    "_optimize_final_module",
    "_optimize_functions",
)
#: Kernels have no `with`, no inner function, and no loop over a tuple of several types.
_NEEDLESS_PASSES = (
    "find_literally",
    "inline_closure_likes",
    "inline_inlinables",
    "literal_unroll",
    "LiteralPropagation",
    "make_function_op_code_to_jit_function",
    "with_lifting",
)


def _has_known_parts() -> bool:
    """Numba 0.61 runs LLVM's passes in another way, without a builder."""
    has_builder = hasattr(codegen.CPUCodegen, "_pass_builder")
    return has_builder and all(hasattr(codegen.JITCodeLibrary, part) for part in _LIBRARY_PARTS)


class _Library(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if not function.is_declaration and function.linkage == binding.Linkage.linkonce_odr:
                function.linkage = "internal"  # so that no copy is left once it is inlined
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _LinkedOnly(_Library):
    """A function that only kernels call. Its callers get it as it is, and it has no code."""

    def finalize(self) -> None:
        self._finalized = True
        self._own = super()._get_module_for_linking()
        self._shared_module = None
        variables = (one for one in self._own.global_variables if "NumbaEnv" in one.name)
        self._final_module = binding.parse_assembly("\n".join(map(str, variables)))
        self._final_module.data_layout = self._codegen._data_layout
        self._finalize_final_module()

    def _get_module_for_linking(self) -> Any:
        if self._shared_module is None:
            self._ensure_finalized()
            self._shared_module = self._own.clone()
            for callee in self._callees():
                module = (
                    callee._own
                    if isinstance(callee, _LinkedOnly)
                    else callee._get_module_for_linking()
                )
                self._shared_module.link_in(module, preserve=True)
        return self._shared_module

    def _callees(self) -> list[Any]:
        """Each comes after all its callers, since linking drops what nothing calls yet."""
        found: dict[Any, None] = {}

        def visit(library: Any) -> None:
            if library in found:
                return
            if isinstance(library, _LinkedOnly):  # any other holds its callees already
                for callee in library._linking_libraries:
                    visit(callee)
            found[library] = None

        for callee in self._linking_libraries:
            visit(callee)
        return list(reversed(found))


class KernelCompiler(compiler.Compiler):  # type: ignore[misc]
    """A `pipeline_class` for Numba."""

    def compile_extra(self, function: Any) -> Any:
        state, was_collecting = self.state, gc.isenabled()
        if _has_known_parts():
            library = _LinkedOnly if state.flags.no_cpython_wrapper else _Library
            state.library = library(state.targetctx.codegen(), function.__qualname__)
            state.library.enable_object_caching()
        gc.disable()  # it would go through Numba's millions of objects again and again
        try:
            return super().compile_extra(function)
        finally:
            if was_collecting:
                gc.enable()

    def define_pipelines(self) -> Any:
        pipelines = super().define_pipelines()
        for pipeline in pipelines:
            pipeline.passes[:] = [
                one for one in pipeline.passes if one[0].name() not in _NEEDLESS_PASSES
            ]
            pipeline.finalize()
        return pipelines
